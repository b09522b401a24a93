(* Polynomials in the homomorphism, as numbers whose bit i stands for its i-th power, and vectors of
   them. The two facts that the rules rest on are `act_injective` and `no_multiple`. *)

From Coq Require Import Bool Lia PeanoNat NArith String List.
From Xorcert Require Import Spec Model Sums HomomorphismModel.
Import ListNotations.
Local Open Scope N_scope.

(* Horner's rule, where `up` multiplies by the indeterminate. *)
Fixpoint horner (up : N -> N) (p : positive) (n : N) : N :=
  match p with
  | xH => n
  | xO p => up (horner up p n)
  | xI p => N.lxor n (up (horner up p n))
  end.

Definition times (p q : N) : N := match p with 0 => 0 | Npos p => horner N.double p q end.

Fixpoint degree (p : positive) : nat := match p with xH => O | xO p | xI p => S (degree p) end.

Definition vector := list (positive * N).

Definition scale (p : N) (v : vector) : vector := map (fun e => (fst e, times p (snd e))) v.

Fixpoint entries (t : trie N) : vector :=
  match t with
  | Leaf => []
  | Fork even here odd =>
    map (fun e => (xO (fst e), snd e)) (entries even) ++
    match here with Some (Npos p) => [(xH, Npos p)] | _ => [] end ++
    map (fun e => (xI (fst e), snd e)) (entries odd)
  end.

Definition insert (e : positive * N) : trie N -> trie N :=
  alter (fun old => Some match old with Some p => N.lxor (snd e) p | None => snd e end) (fst e).

(* Add up the polynomials of each atom, and drop those that are 0. *)
Definition collect (v : vector) : vector := entries (fold_right insert Leaf v).

Section Action.
  Variable h : string.
  Local Notation hom := (hom h).

  Definition act (p n : N) : N := match p with 0 => 0 | Npos p => horner hom p n end.

  Lemma act_double p n : act (N.double p) n = hom (act p n).
  Proof. destruct p; simpl; [now rewrite hom_0 | reflexivity]. Qed.

  Lemma act_succ_double p n : act (N.succ_double p) n = N.lxor n (hom (act p n)).
  Proof. destruct p; simpl; [now rewrite hom_0, N.lxor_0_r | reflexivity]. Qed.

  Lemma act_plus p q n : act (N.lxor p q) n = N.lxor (act p n) (act q n).
  Proof.
    destruct p as [|p], q as [|q]; cbn [N.lxor act]; rewrite ?N.lxor_0_r; try reflexivity.
    revert q. induction p; intros [q|q|]; cbn [Pos.lxor];
      change Pos.Ndouble with N.double; change Pos.Nsucc_double with N.succ_double;
      rewrite ?act_double, ?act_succ_double, ?IHp, ?hom_lxor; cbn [act horner]; bitwise.
  Qed.

  Lemma act_times p q n : act (times p q) n = act p (act q n).
  Proof.
    destruct p as [|p]; [reflexivity|]. change (act (horner N.double p q) n = horner hom p (act q n)).
    induction p; cbn [horner]; now rewrite ?act_plus, ?act_double, ?IHp.
  Qed.

  Lemma act_lxor p m n : act p (N.lxor m n) = N.lxor (act p m) (act p n).
  Proof.
    destruct p as [|p]; [reflexivity|]. simpl.
    induction p; cbn [horner]; rewrite ?IHp, ?hom_lxor; bitwise.
  Qed.

  Lemma act_0 p : act p 0 = 0.
  Proof. rewrite <- (N.lxor_nilpotent 0) at 1. rewrite act_lxor. apply N.lxor_nilpotent. Qed.

  (* Vectors *)

  Definition worth (val : positive -> N) : vector -> N := total (fun e => act (snd e) (val (fst e))).

  Lemma worth_app val u v : worth val (u ++ v) = N.lxor (worth val u) (worth val v).
  Proof. apply total_app. Qed.

  Lemma worth_scale val p v : worth val (scale p v) = act p (worth val v).
  Proof.
    unfold worth. induction v; simpl; [now rewrite act_0 | now rewrite IHv, act_lxor, act_times].
  Qed.

  Lemma worth_fork val even here odd : worth val (entries (Fork even here odd)) =
    N.lxor (worth (fun i => val (xO i)) (entries even))
      (N.lxor (act match here with Some p => p | None => 0 end (val xH))
        (worth (fun i => val (xI i)) (entries odd))).
  Proof.
    cbn [entries]. rewrite !worth_app. unfold worth. rewrite !total_map. do 2 f_equal.
    destruct here as [[|]|]; [reflexivity | apply N.lxor_0_r | reflexivity].
  Qed.

  Lemma worth_insert i p : forall val t,
    worth val (entries (insert (i, p) t)) = N.lxor (act p (val i)) (worth val (entries t)).
  Proof.
    unfold insert. cbn [fst snd]. induction i; intros val [|even here odd]; cbn [alter];
      rewrite !worth_fork, ?IHi; [| | | | | destruct here; rewrite ?act_plus];
      cbn [entries worth total act]; bitwise.
  Qed.

  Lemma worth_collect val v : worth val (collect v) = worth val v.
  Proof.
    unfold collect. induction v as [|[i p] v IH]; [reflexivity|].
    cbn [fold_right]. now rewrite worth_insert, IH.
  Qed.

  (* The coefficient of the atom at bit r is read off the bits r, lift r, lift (lift r), ... *)

  Definition coefficient (r n : N) (i : nat) : bool := N.testbit n (Nat.iter i (lift h) r).

  Definition misses (r n : N) : Prop := forall i, coefficient r n i = false.

  Definition leads (r n : N) (d : nat) : Prop :=
    coefficient r n d = true /\ forall i, (d < i)%nat -> coefficient r n i = false.

  Definition unlifted (r : N) : Prop := forall k, r <> lift h k.

  Lemma coefficient_lxor r m n i :
    coefficient r (N.lxor m n) i = xorb (coefficient r m i) (coefficient r n i).
  Proof. apply N.lxor_spec. Qed.

  Lemma lifted_grows r i : r + N.of_nat i <= Nat.iter i (lift h) r.
  Proof.
    induction i; [simpl; lia|].
    generalize (lift_grows h (Nat.iter i (lift h) r)). simpl Nat.iter. lia.
  Qed.

  Lemma leads_or_misses r n : misses r n \/ exists d, leads r n d.
  Proof.
    assert (above : forall i, (S (N.to_nat (N.log2 n)) <= i)%nat -> coefficient r n i = false).
    { intros i ?. apply N.bits_above_log2. generalize (lifted_grows r i). lia. }
    revert above. generalize (S (N.to_nat (N.log2 n))). intro b. induction b as [|b IH]; intro above.
    - left. intro i. apply above. lia.
    - destruct (coefficient r n b) eqn:E; [right; now exists b|].
      apply IH. intros i ?. destruct (Nat.eq_dec i b) as [->|]; [assumption | apply above; lia].
  Qed.

  Lemma leads_act r n d p : leads r n d -> leads r (horner hom p n) (degree p + d).
  Proof.
    intro L. assert (up : forall m e, leads r m e -> leads r (hom m) (S e)).
    { intros m e [top above]. split; [|intros [|i] ?; [lia|]]; unfold coefficient; simpl;
        rewrite hom_lift; [apply top | apply above; lia]. }
    induction p; simpl; auto. apply up in IHp as [top above]. destruct L as [_ low].
    split; [|intros i ?]; rewrite coefficient_lxor, low, ?top, ?above by lia; reflexivity.
  Qed.

  Lemma leads_top n : n <> 0 -> leads (N.log2 n) n 0.
  Proof.
    split; [now apply N.bit_log2|]. intros i ?. apply N.bits_above_log2.
    generalize (lifted_grows (N.log2 n) i). lia.
  Qed.

  Theorem act_injective p n : act (Npos p) n = 0 -> n = 0.
  Proof.
    intro zero. destruct (N.eq_dec n 0) as [|L%leads_top]; [assumption|].
    apply (leads_act _ _ _ p) in L as [top _]. simpl in zero. unfold coefficient in top.
    now rewrite zero, N.bits_0 in top.
  Qed.

  Lemma misses_0 r : misses r 0.
  Proof. intro. apply N.bits_0. Qed.

  Lemma misses_lxor r m n : misses r m -> misses r n -> misses r (N.lxor m n).
  Proof. intros M N i. now rewrite coefficient_lxor, M, N. Qed.

  Lemma misses_act r p n : unlifted r -> misses r n -> misses r (act p n).
  Proof.
    intros R M. assert (up : forall m, misses r m -> misses r (hom m)).
    { intros m low [|i]; unfold coefficient; simpl; [|rewrite hom_lift; apply low].
      apply not_true_is_false. now intros (k & ?%R & _)%hom_bit. }
    destruct p as [|p]; [apply misses_0|]. induction p; simpl in *; auto using misses_lxor.
  Qed.

  Lemma misses_atom r k : unlifted k -> k <> r -> misses r (2 ^ k).
  Proof. intros R differ [|i]; apply N.pow2_bits_false; [assumption | apply R]. Qed.

  Lemma misses_argument f args n r : In n args -> app_place f args <= r -> misses r n.
  Proof.
    intros inside above i. apply (argument_below f args); [assumption|].
    generalize (lifted_grows r i). lia.
  Qed.

  Definition exceeds (modulus : N) (c : positive) : bool :=
    match modulus with 0 => true | Npos p => Nat.ltb (degree c) (degree p) end.

  Theorem no_multiple r c p w : unlifted r -> exceeds p c = true ->
    ~ misses r (N.lxor (act (Npos c) (2 ^ r)) (act p w)).
  Proof.
    intros R higher M. assert (L : leads r (2 ^ r) 0).
    { rewrite <- (N.log2_pow2 r) at 1 by lia. now apply leads_top, N.pow_nonzero. }
    apply (leads_act _ _ _ c) in L as [top above].
    assert (same : forall i, coefficient r (horner hom c (2 ^ r)) i = coefficient r (act p w) i).
    { intro i. apply xorb_eq. rewrite <- coefficient_lxor. apply M. }
    rewrite same in top. destruct p as [|p]; [now rewrite misses_0 in top|].
    destruct (leads_or_misses r w) as [none | (d & L)]; [now rewrite misses_act in top|].
    apply (leads_act _ _ _ p) in L as [E _]. apply Nat.ltb_lt in higher.
    simpl in same. now rewrite <- same, above in E by lia.
  Qed.
End Action.
