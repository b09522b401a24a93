(* Summands that add up to 0 pair off. This is the easy half of Tutte's theorem on matchings. *)

From Coq Require Import Bool PeanoNat NArith String List.
From Xorcert Require Import Spec Model Signature.
Import ListNotations.
Local Open Scope N_scope.

Section Tutte.
  Context {A : Type} (v : A -> N).

  Lemma summand l k : (forall a, In a l -> single (v a)) ->
    N.testbit (total v l) k = true -> exists a, In a l /\ v a = 2 ^ k.
  Proof.
    intros each (a & inside & bit)%total_bit. exists a. destruct (each a inside) as [j E].
    rewrite E in *. now apply bit_of_power in bit as ->.
  Qed.

  Lemma zero_even n : forall l, (length l < n)%nat -> (forall a, In a l -> single (v a)) ->
    total v l = 0 -> Nat.even (length l) = true.
  Proof.
    induction n; intros [|a l] short each zero; try easy. destruct (each a) as [k E]; [now left|].
    apply N.lxor_eq in zero. fold (@total A) in zero.
    destruct (summand l k) as (b & (l1 & l2 & ->)%in_split & F);
      [auto using in_cons | now rewrite <- zero, E, N.pow2_bits_true |].
    cbn [length] in *. rewrite app_length in *. cbn [length] in *.
    rewrite Nat.add_succ_r, <- app_length in *. apply IHn.
    - now apply Nat.lt_succ_l, Nat.succ_lt_mono.
    - intros c [|]%in_app_or; apply each; right; apply in_or_app; simpl; auto.
    - rewrite total_app in *. cbn [total] in zero. rewrite F, <- E in zero.
      rewrite <- (N.lxor_nilpotent (v a)). rewrite zero at 1. bitwise.
  Qed.

  Fixpoint separated (groups : list (list A)) : Prop :=
    match groups with
    | [] => True
    | g :: rest => Nat.even (length g) = false /\ separated rest /\
      forall a b, In a g -> In b (concat rest) -> v a <> v b
    end.

  Lemma leftovers groups : separated groups -> (forall a, In a (concat groups) -> single (v a)) ->
    exists ks, NoDup ks /\ length ks = length groups /\
      forall k, In k ks -> N.testbit (total v (concat groups)) k = true.
  Proof.
    induction groups as [|g rest IH]; [exists []; now repeat constructor|].
    cbn [separated concat]. intros (odd & later & apart) each.
    destruct (IH later) as (ks & ? & ? & left); [auto using in_or_app|].
    assert (one : forall k, N.testbit (total v g) k && N.testbit (total v (concat rest)) k = false).
    { intro k. apply not_true_iff_false. intros [E F]%andb_prop.
      apply summand in E as (a & ? & ?), F as (b & ? & ?); auto using in_or_app.
      apply (apart a b); congruence. }
    assert (some : total v g <> 0).
    { intro E. apply (zero_even (S (length g))) in E; auto using in_or_app. congruence. }
    apply N.bit_log2 in some. exists (N.log2 (total v g) :: ks).
    repeat split; [|simpl; congruence|].
    - constructor; [|assumption]. intros E%left. specialize (one (N.log2 (total v g))).
      now rewrite some, E in one.
    - intros k inside. specialize (one k). rewrite total_app, N.lxor_spec.
      destruct inside as [<- | E%left]; [rewrite some in * | rewrite E in *];
        now destruct (N.testbit _ _) in one |- *.
  Qed.

  Theorem partners removed groups : separated groups ->
    (forall a, In a (removed ++ concat groups) -> single (v a)) ->
    total v (removed ++ concat groups) = 0 -> (length groups <= length removed)%nat.
  Proof.
    intros apart each. rewrite total_app. intro E. apply N.lxor_eq in E.
    destruct (leftovers _ apart) as (ks & ? & <- & left); [auto using in_or_app|].
    rewrite <- (map_length (fun a => N.log2 (v a)) removed). apply NoDup_incl_length; [assumption|].
    rewrite <- E in left. intros k (a & ? & F)%left%summand; [|auto using in_or_app].
    apply in_map_iff. exists a. rewrite F. auto using N.log2_pow2, N.le_0_l.
  Qed.
End Tutte.
