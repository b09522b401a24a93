(* `s <> t` in a conclusion, by way of the premise `s = t`. *)

From Coq Require Import Bool String List.
From Xorcert Require Import Spec TheorySpec ProcessSpec QuerySpec Messages Algebras History Parts.
Import ListNotations.

Definition is_pair (s t : term) (e : term * term) : bool :=
  identical s (fst e) && identical t (snd e).

Fixpoint offers (e : term * term) (f : formula) : bool :=
  match f with
  | Different s t => is_pair s t e
  | Either f g => offers e f || offers e g
  | _ => false
  end.

Fixpoint granted (es : equations) (f : formula) : formula :=
  match f with
  | Different s t => if some (is_pair s t) es then Always else f
  | Both f g => Both (granted es f) (granted es g)
  | _ => f
  end.

Definition supposing (es : equations) (p : part) : part :=
  Part (background p) (causes p ++ map (fun e =>
    Equal (fst e) (snd e)) es) (outcome p) (fixed p) (root p).

Definition granting (es : equations) (p : part) : part :=
  Part (background p) (causes p) (granted es (outcome p)) (fixed p) (root p).

Definition refuting (e : term * term) (p : part) : part :=
  supposing [e] (Part (background p) (causes p) Never (fixed p) (root p)).

Lemma is_pair_eq s t e : is_pair s t e = true -> e = (s, t).
Proof. destruct e. now intros [->%identical_eq ->%identical_eq]%andb_prop. Qed.

Section Differences.
  Variables (A : algebra) (P : protocol).
  Hypothesis R : roomy A.
  Let L := roomy_laws _ R.
  Local Notation agrees sigma e := (same A (subst sigma (fst e)) (subst sigma (snd e))).

  Lemma met_too past sigma es : Forall (fun e => agrees sigma e) es -> forall fs ends,
    met A P past sigma fs ends ->
      met A P past sigma (fs ++ map (fun e => Equal (fst e) (snd e)) es) ends.
  Proof.
    intro all. induction fs as [|f fs IH]; intros ends H.
    - induction all; [exact H | now split].
    - destruct f as [[] ? ? []| | | | | | | | |]; try exact (conj (proj1 H) (IH _ (proj2 H))).
      destruct H as (s & others & ? & ? & ? & ?). exists s, others. auto.
  Qed.

  (* `A ==> B || s <> t` is `A && s = t ==> B`. *)
  Theorem by_supposing es p : each (fun e => offers e (outcome p)) es = true ->
    part_holds A P (supposing es p) -> part_holds A P p.
  Proof.
    intros offered H whole (serves & ? & rest)%H. exists serves. split; [assumption|].
    intros later past sigma ends split typed cause around.
    assert (Forall (fun e => agrees sigma e) es \/ exists e, In e es /\ ~ agrees sigma e)
      as [all | (e & F & apart)].
    { clear - R. induction es as [|e es [|(d & ? & ?)]]; [auto | | right; exists d; simpl; auto].
      destruct (same_or_not _ R (subst sigma (fst e)) (subst sigma (snd e))); [auto|].
      right. exists e. simpl. auto. }
    { exact (rest _ _ _ _ split typed (met_too _ _ _ all _ _ cause) around). }
    exists sigma. split; [assumption|]. split; [intros x _; apply (same_refl L)|].
    apply (each_true _ _ offered) in F. revert F. generalize (root p). clear - apart.
    induction (outcome p); try discriminate; cbn [offers unnested satisfied]; intro here.
    - now intros ->%is_pair_eq.
    - intros []%orb_prop; auto.
  Qed.

  (* `A ==> B && s <> t` is `A ==> B`, and `A && s = t ==> false`. *)
  Theorem by_granting es p :
    each (fun e => each (among (fixed p)) (variables_in (fst e +' snd e))) es = true ->
    part_holds A P (granting es p) -> Forall (part_holds A P) (map (fun e => refuting e p) es) ->
      part_holds A P p.
  Proof.
    intros bound H refuted whole is_history. destruct (H _ is_history) as (serves & ? & rest).
    exists serves. split; [assumption|]. intros later past sigma ends split typed cause around.
    destruct (rest _ _ _ _ split typed cause around) as (tau & ? & agree & shown).
    exists tau. do 2 (split; [assumption|]). rewrite Forall_map, Forall_forall in refuted.
    assert (apart : forall e, In e es -> ~ agrees tau e).
    { intros e inside E. destruct (refuted e inside _ is_history) as (? & _ & never).
      edestruct (never _ _ _ ends split typed) as (? & _ & _ & []); [|exact around].
      apply met_too; [repeat constructor | exact cause]. apply (each_true _ _ bound) in inside.
      eapply (same_trans _ L), (same_trans _ L); [apply (same_sym _ L) | exact E |];
        apply (subst_same L);
        intros y ?; apply agree, among_in, (each_true _ _ inside), in_or_app; auto. }
    revert shown. cbn [granting outcome root]. generalize (root p). clear - apart.
    induction (outcome p); try exact (fun _ H => H); cbn [granted]; intro here.
    - destruct (some _ _) eqn:E; [intros _ | exact (fun H => H)].
      now apply some_true in E as (e & ?%apart & ->%is_pair_eq).
    - intros []. split; auto.
  Qed.
End Differences.
