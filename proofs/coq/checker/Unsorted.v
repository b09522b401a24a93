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

  Definition shows_unsorted {E} (t : task E) : Prop :=
    match t with
    | Solves =>
      (forall sigma, In sigma answer -> solves sigma) /\
      (forall sigma, In sigma answer -> idempotent sigma) /\
        (answer <> [] -> exists sigma, solves sigma)
    | Covers all _ =>
      complete /\ (answer = [] -> ~ exists sigma, solves sigma) /\
      (all = true -> forall sigma, answer = [sigma] -> forall theta, solves theta ->
        exists gamma, forall x, eq (theta x) (subst gamma (sigma x)))
    | Minimal _ =>
      forall i j theta sigma, nth_error answer i = Some theta -> nth_error answer j = Some sigma ->
      instance_of theta sigma -> i = j
    | FailsEquation k _ _ _ | LeavesSort k _ _ => of_item answer k (fun sigma => ~ solves sigma)
    | MovesTwice k _ _ _ => of_item answer k (fun sigma => ~ idempotent sigma)
    | Misses k _ => of_item missed k (fun theta =>
      solves theta /\ (forall sigma, In sigma answer -> ~ instance_of theta sigma) /\
      (exists sigma, solves sigma) /\ ~ complete)
    end.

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
    destruct t; cbn [shows shows_unsorted]; unfold of_item; try destruct (item _ _); try easy;
      try setoid_rewrite A; try setoid_rewrite B; try setoid_rewrite C; try easy.
    intros (? & ? & all). do 2 (split; [assumption|]).
    intros yes sigma -> theta (? & gamma & [<-|[]] & ?)%(all yes). eauto.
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
