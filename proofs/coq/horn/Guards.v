(* The claims of ClaimSpec.v from one another, and from theorems about programs without guards. *)

From Coq Require Import Bool PeanoNat String List.
From Xorcert Require Import Spec HornSpec ClaimSpec.
Import ListNotations.
Local Open Scope string_scope.
Local Open Scope list_scope.

Definition no_claim : claim := {| assumed := []; axioms := []; conclusion := []; end_event := T0 |}.

Definition among (signatures : list (string * nat)) (l : literal) : bool :=
  let (p, args) := l in
  existsb (fun s => if Nat.eqb (snd s) (length args) then String.eqb (fst s) p else false)
    signatures.

Definition without (granted : list (string * nat)) : list literal -> list literal :=
  filter (fun l => negb (among granted l)).

Definition unguarded (granted : list (string * nat)) : list clause -> list clause :=
  map (fun cl : clause => let (head, body) := cl in head :- without granted body).

Definition granting (c : claim) (more : list (string * nat)) := more ++ ("dif ", 2) :: assumed c.

Definition reflexivity_clause : clause := Equals (V "X") (V "X") :- [].

Definition difference (e : term * term) : clause := Dif (fst e) (snd e) :- [].

Definition differs (same : term -> term -> Prop) (allowed : sub -> Prop) (e : term * term) : Prop :=
  forall tau, allowed tau -> ~ same (subst tau (fst e)) (subst tau (snd e)).

Definition no_pairs same allowed : sig (Forall (differs same allowed)) := exist _ [] (Forall_nil _).

Section Differences.
  Context {same : term -> term -> Prop} {allowed : sub -> Prop} {e : term * term}.
  Let equates tau := forall s t, In (s, t) [e] -> same (subst tau s) (subst tau t).

  Lemma no_unifier : ~ (exists tau, allowed tau /\ equates tau) -> differs same allowed e.
  Proof.
    intros none tau ? ?. apply none. exists tau. split; [assumption|]. now intros s t [->|[]].
  Qed.

  Definition one_more none (old : sig (Forall (differs same allowed))) :=
    exist _ (e :: proj1_sig old) (Forall_cons _ (no_unifier none) (proj2_sig old)).

  Definition one_more_unsorted (none : ~ exists tau, equates tau) :=
    one_more (fun '(ex_intro _ tau (conj _ H)) => none (ex_intro _ tau H)).
End Differences.

Section Claims.
  Context {same : term -> term -> Prop} {allowed : sub -> Prop}.
  Context {program : list clause} {query : list literal}.

  Lemma plainly {c} : injective_correspondence same allowed program query c ->
    correspondence same allowed program query c.
  Proof.
    intros H events sigma some reached. destruct (H _ some) as (owner & _ & each).
    destruct (each events sigma) as (a & tau & ? & ? & _); eauto.
  Qed.

  Lemma secretly {c} : injective_correspondence same allowed program query c -> conclusion c = [] ->
    secrecy same allowed program query c.
  Proof.
    intros H none events sigma some reached.
    destruct (plainly H _ _ some reached) as (a & _ & listed & _). now rewrite none in listed.
  Qed.

  Lemma vacuously {c} : secrecy same allowed program query c ->
    injective_correspondence same allowed program query c.
  Proof.
    intros H all _. exists (fun _ _ => False). split; [easy|]. intros events sigma _ some reached.
    now destruct (H _ _ some reached).
  Qed.

  Lemma unreachable : secrecy same allowed program query no_claim ->
    ~ reachable same allowed program query.
  Proof. intros H [sigma reached]. now apply (H no_facts sigma). Qed.

  (* A countermodel takes each goal on a granted predicate for true. *)
  Theorem by_countermodel c more :
    ~ follows same allowed (unguarded (granting c more) program)
      (without (granting c more) query) ->
    In ("=", 2) (granting c more) \/
      In reflexivity_clause program /\ (forall t, same t t /\ allowed (bind [("X", t)])) ->
    secrecy same allowed program query c.
  Proof.
    remember (granting c more) as granted eqn:all.
    intros none equality events sigma [about _] [typed reached].
    assert (member : forall p args, In (p, length args) granted ->
      among granted (Literal p args) = true).
    { intros p args ?. apply existsb_exists. eexists. split; [eassumption|]. cbn.
      now rewrite Nat.eqb_refl, String.eqb_refl. }
    assert (arity : forall ss ts, Forall2 same ss ts -> length ss = length ts)
      by (induction 1; cbn; auto).
    assert (kept : forall tau l ls, In l (without granted ls) ->
      In l ls /\ among granted (instance tau l) = false).
    { intros tau [] ls [? H%negb_true_iff]%filter_In. cbn [among instance] in *.
      now rewrite map_length. }
    assert (plain : forall l, derives same allowed program events l -> among granted l = false ->
      derivable same allowed (unguarded granted program) l).
    { induction 1 as [l [s t|s t|p ss ts ?%about E%arity] | head body tau stated ? _ IH |
        p ss ts E _ IH].
      - destruct equality as [|[stated trivial]]; [unfold Equals; now rewrite member|]. intros _.
        apply (by_equality _ _ _ _ [s; s]); [repeat constructor; now try apply trivial|].
        apply (by_clause _ _ _ (Equals (V "X") (V "X")) [] (bind [("X", s)]));
          [|apply trivial | easy].
        apply in_map_iff. now exists reflexivity_clause.
      - unfold Dif. rewrite member; [easy|]. rewrite all. apply in_or_app. now right; left.
      - rewrite member; [easy|]. rewrite <- E, all. apply in_or_app. now right; right.
      - intros _. apply (by_clause _ _ _ _ (without granted body)); [|assumption|].
        + apply in_map_iff. now exists (head :- body).
        + intros l []%(kept tau). auto.
      - cbn [among] in *. rewrite <- (arity _ _ E). eauto using by_equality. }
    apply none. exists sigma. split; [assumption|]. intros l []%(kept sigma). auto.
  Qed.

  (* A proof takes for facts some differences of terms that no substitution makes equal. *)
  Theorem by_proof pairs sigma :
    Forall (differs same allowed) pairs ->
    answers same allowed (program ++ map difference pairs) query sigma ->
    reaches same allowed program no_facts query sigma.
  Proof.
    rewrite Forall_forall. intros differ [typed each]. split; [assumption|]. intros goal H%each.
    induction H as [head body tau [|(e & [= <- <-] & ?)%in_map_iff]%in_app_or|].
    - eapply from_clause; eassumption.
    - now apply from_given, given_dif, differ.
    - eapply from_equals; eassumption.
  Qed.
End Claims.
