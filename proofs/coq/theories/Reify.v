(* From a number of Model.v back to the term that it stands for. *)

From Coq Require Import Bool NArith String List FinFun Lia.
From Xorcert Require Import Spec TheorySpec Model Algebra Signature Sorts.
Import ListNotations.
Local Open Scope N_scope.

Definition upto (n : N) : list N := map N.of_nat (seq 0 (S (N.to_nat n))).

Lemma in_upto k n : k <= n -> In k (upto n).
Proof. intro. rewrite <- (N2Nat.id k). apply in_map, in_seq. lia. Qed.

Definition ones (v : N) : list N := filter (N.testbit v) (upto v).

Lemma bit_le v k : N.testbit v k = true -> k <= v.
Proof.
  intro H. destruct (N.le_gt_cases k v); [assumption|].
  rewrite N.bits_above_log2 in H; [easy|]. generalize (N.log2_le_lin v). lia.
Qed.

Lemma in_ones k v : In k (ones v) <-> N.testbit v k = true.
Proof. unfold ones. rewrite filter_In. intuition auto using in_upto, bit_le. Qed.

Lemma ones_distinct v : NoDup (ones v).
Proof. apply NoDup_filter, Injective_map_NoDup; [exact Nat2N.inj | apply seq_NoDup]. Qed.

Lemma total_ones v : total (N.pow 2) (ones v) = v.
Proof.
  apply N.bits_inj. intro k. apply eq_true_iff_eq. rewrite <- (in_ones k v).
  induction (ones_distinct v) as [|j l new _ IH]; cbn [total In]; [now rewrite N.bits_0|].
  rewrite N.lxor_spec, N.pow2_bits_eqb. destruct (N.eqb_spec j k) as [->|], (N.testbit _ k);
    simpl; intuition congruence.
Qed.

Lemma ones_power k : ones (2 ^ k) = [k].
Proof.
  generalize (ones_distinct (2 ^ k)), (fun j => iff_trans (in_ones j (2 ^ k)) (bit_of_power k j)).
  destruct (ones (2 ^ k)) as [|a [|b l]]; intros distinct H.
  - now destruct (proj2 (H k)).
  - f_equal. symmetry. apply H. now left.
  - inversion distinct as [|? ? new]. destruct new. left. transitivity k; [symmetry|]; apply H;
      simpl; auto.
Qed.

Definition joined (l : list term) : term := match l with [t] => t | _ => sum_of l end.

Fixpoint spell (fuel : nat) (k : N) : term :=
  match fuel, fields k with
  | S fuel, Npos _ :: vs => App (name_of k) (map (fun v => joined (map (spell fuel) (ones v))) vs)
  | _, _ => V (name_of k)
  end.

Definition spelt (k : N) : term := spell (S (N.to_nat k)) k.

Definition reify (v : N) : term := joined (map spelt (ones v)).

Lemma field_lt v k : In v (fields k) -> v < k.
Proof.
  assert (H : forall p n, In v (unpack n p) -> v < N.of_nat n + Npos p).
  { induction p; intro n; cbn [unpack In]; [intros [|?%IHp] | intros ?%IHp |]; lia. }
  destruct k; [easy|]. apply (H _ O).
Qed.

Lemma spell_stable n : forall m k, k < N.of_nat n -> k < N.of_nat m -> spell n k = spell m k.
Proof.
  induction n; intros [|m] k ? ?; try lia. cbn [spell]. generalize (fun v => field_lt v k).
  destruct (fields k) as [|[] vs]; try reflexivity. intro small. f_equal.
  apply map_ext_in. intros v inside. f_equal. apply map_ext_in. intros j ?%in_ones%bit_le.
  specialize (small v (or_intror inside)). apply IHn; lia.
Qed.

Lemma spelt_app f vs : spelt (app_place f vs) = App f (map reify vs).
Proof.
  assert (E : fields (app_place f vs) = Npos (key f) :: vs) by apply unpack_code.
  unfold spelt. cbn [spell]. rewrite E, name_of_app. f_equal. apply map_ext_in. intros v inside.
  unfold reify. f_equal. apply map_ext_in. intros j ?%in_ones%bit_le.
  assert (v < app_place f vs) by (apply field_lt; rewrite E; now right). apply spell_stable; lia.
Qed.

Lemma spelt_var x : spelt (var_place x) = V x.
Proof.
  unfold spelt. cbn [spell]. rewrite name_of_var. unfold var_place, fields. now rewrite unpack_code.
Qed.

Lemma reify_power k : reify (2 ^ k) = spelt k.
Proof. unfold reify. now rewrite ones_power. Qed.

Lemma ev_reify app rho v :
  (forall k, N.testbit v k = true -> ev app rho (spelt k) = 2 ^ k) -> ev app rho (reify v) = v.
Proof.
  intro each. transitivity (ev app rho (sum_of (map spelt (ones v)))).
  { unfold reify. destruct (ones v) as [|? []]; try reflexivity. symmetry. apply N.lxor_0_r. }
  rewrite <- (total_ones v) at 2. generalize (fun k H => each k (proj1 (in_ones k v) H)).
  induction (ones v); intro H; [reflexivity|]. cbn [map sum_of fold_right ev total].
  f_equal; [apply H | apply IHl]; simpl in *; auto.
Qed.

Section Sorted.
  Variable th : theory.
  Local Notation sg := (signature_of th).
  Hypothesis is_ordered : ordered sg.

  Definition fitsb (v : N) (s : sort) : bool :=
    match ones v with
    | [] => below sg (zero_sort sg) s
    | [k] => below sg (sort_at sg k) s
    | l => existsb (fun c => forallb (fun k => below sg (sort_at sg k) c) l) (cores sg s)
    end.

  Lemma fitsb_fits v s : fitsb v s = true <-> fits sg v s.
  Proof.
    assert (sums : existsb (fun c => forallb (fun k => below sg (sort_at sg k) c) (ones v))
      (cores sg s) = true <-> exists c, In c (closed sg) /\ below sg c s = true /\ within sg v c).
    { rewrite existsb_exists. split; intros [c H]; exists c; revert H;
        rewrite in_cores, forallb_forall; unfold within; setoid_rewrite in_ones; tauto. }
    assert (one : single v -> fitsb v s = true <-> fits sg v s).
    { intros [k ->]. unfold fitsb. now rewrite ones_power, fits_power. }
    assert (E := total_ones v). assert (F : single v -> exists k, ones v = [k]).
    { intros [k ->]. eauto using ones_power. }
    unfold fitsb in *. destruct (ones v) as [|k [|]] eqn:listed.
    - rewrite <- E. symmetry. now apply fits_zero.
    - apply one. exists k. now rewrite <- E, total_one.
    - rewrite sums. unfold fits. split; [auto | now intros [[[]%F] | [[-> _]|]]].
  Qed.

  Lemma reify_has_sort v s : fits sg v s -> has_sort th (reify v) s.
  Proof.
    assert (one : forall k s, below sg (sort_at sg k) s = true -> has_sort th (spelt k) s).
    { intros k c. apply has_sort_up. unfold spelt. cbn [spell].
      destruct (fields k) as [|[]]; constructor. }
    rewrite <- fitsb_fits. unfold fitsb, reify.
    assert (sums : forall l, existsb (fun c => forallb (fun k => below sg (sort_at sg k) c) l)
      (cores sg s) = true -> has_sort th (sum_of (map spelt l)) s).
    { intros l (c & [? up]%in_cores & each)%existsb_exists. rewrite forallb_forall in each.
      eapply has_sort_up, up. apply has_sort_sum; [assumption|]. intros t (k & <- & ?)%in_map_iff.
      auto. }
    destruct (ones v) as [|k [|]]; [| apply one | apply (sums (_ :: _ :: _))].
    apply has_sort_up, sort_zero. now left.
  Qed.
End Sorted.
