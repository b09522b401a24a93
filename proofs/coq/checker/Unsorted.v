(* The claims in the words of Spec.v and AuditSpec.v, for any equivalence without sorts. *)

From Coq Require Import NArith String List.
From Xorcert Require Import Spec Model Sums Algebra Signature Semantics Table Checker Soundness.
From Xorcert Require Import Certificate Claims.
Import ListNotations.

Section Unsorted.
  Variable eq : term -> term -> Prop.
  Variables (xs : list var) (ps : equations) (answer missed : list sub).

  Let solves (sigma : sub) := forall s t, In (s, t) ps -> eq (subst sigma s) (subst sigma t).
  Let idempotent (sigma : sub) := forall x, eq (subst sigma (sigma x)) (sigma x).
  Let instance_of (theta sigma : sub) :=
    exists gamma, forall x, In x xs -> eq (theta x) (subst gamma (sigma x)).
  Let complete := forall theta, solves theta ->
    exists sigma gamma, In sigma answer /\ forall x, In x xs ->
      eq (theta x) (subst gamma (sigma x)).
  Let most_general := forall sigma, answer = [sigma] -> forall theta, solves theta ->
    exists gamma, forall x, eq (theta x) (subst gamma (sigma x)).

  Definition shows_unsorted {E} : task E -> Prop :=
    worded solves idempotent instance_of complete most_general answer missed.

  Lemma without_sorts {E} app (t : task E) :
    shows {| symbol := app; equiv := eq; allowed := fun _ => True |} xs ps answer missed t ->
    shows_unsorted t.
  Proof.
    set (m := {| symbol := app |}).
    assert (A : forall sigma, solving m ps sigma <-> solves sigma) by (now split; [intros []|]).
    assert (B : forall theta sigma, special m xs theta sigma <-> instance_of theta sigma).
    { split; intros [gamma H]; now exists gamma. }
    assert (C : Claims.complete m xs ps answer <-> complete).
    { split; intros H theta F%A%H.
      - destruct F as (sigma & ? & gamma & _ & ?). eauto.
      - destruct F as (sigma & gamma & ? & ?). exists sigma. split; [|exists gamma]; easy. }
    assert (D : (exists sigma, solving m ps sigma) <-> exists sigma, solves sigma).
    { split; intros [sigma ?%A]; now exists sigma. }
    unfold shows, shows_unsorted. destruct t; cbn [worded]; unfold of_item;
      try destruct (item _ _); try exact (fun H => H); try (intros H ?%A; now apply H).
    - intros (each & ? & some). split; [|split; [assumption|]].
      + intros sigma ?%each%A. assumption.
      + now intros ?%some%D.
    - intros (?%C & none & all). split; [assumption|]. split; [now intros ?%none ?%D|].
      intros yes sigma -> theta (? & gamma & [<-|[]] & ?)%A%(all yes). eauto.
    - intros H i j theta sigma ? ? ?%B. eauto.
    - intros (?%A & none & ?%D & partial). split; [assumption|].
      split; [now intros ? ?%none ?%B|]. split; [assumption | now intros ?%C].
  Qed.
End Unsorted.

Theorem check_unsorted {L E sg app eq law extra} {c : certificate L E} {xs ps answer missed} :
  sound_theory sg {| symbol := app; equiv := eq; allowed := fun _ => True |} law extra ->
  describes c xs ps answer missed -> check sg law extra c = Accepted -> forall k,
  match item (tasks c) k with Some t => shows_unsorted eq xs ps answer missed t | None => True end.
Proof.
  intros theory about accepted k. generalize (check_sound theory about accepted k).
  destruct (item _ k); [apply without_sorts | easy].
Qed.
