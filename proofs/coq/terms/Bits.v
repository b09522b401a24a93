(* Numerals are bit patterns. *)

From Coq Require Import NArith DecimalN DecimalString String List.
From Xorcert Require Import Spec BitsSpec Model Algebra.
Import ListNotations.
Local Open Scope N_scope.

Lemma ev_fold app rho l : forall t,
  ev app rho (fold_left Oplus l t) = N.lxor (ev app rho t) (total (ev app rho) l).
Proof. induction l; intro t; simpl; [now rewrite N.lxor_0_r|]. rewrite IHl. apply N.lxor_assoc. Qed.

Lemma ev_numeral app rho n : ev app rho (numeral n) = total (ev app rho) (set_bits n).
Proof. unfold numeral. destruct (set_bits n); [reflexivity | apply ev_fold]. Qed.

Definition from (i n : N) : list term := match n with 0 => [] | Npos p => bits_from i p end.

Lemma total_from_sum v p : forall q i,
  total v (from i (Pos.lxor p q)) = N.lxor (total v (bits_from i p)) (total v (bits_from i q)).
Proof.
  induction p as [p IH|p IH|]; intros [q|q|] i; cbn [Pos.lxor];
    try (specialize (IH q (N.succ i)); destruct (Pos.lxor p q));
    cbn [from bits_from total Pos.Ndouble Pos.Nsucc_double] in *;
    try (apply (f_equal (N.lxor (total v (bits_from (N.succ i) p)))) in IH;
      rewrite <- N.lxor_assoc, N.lxor_nilpotent, N.lxor_0_l in IH; rewrite <- IH); bitwise.
Qed.

(* The meaning in which each numeral is its own number. *)
Definition arithmetic : meaning := fun f _ =>
  match f with
  | String _ (String _ (String _ (String _ digits))) =>
    match NilEmpty.uint_of_string digits with Some i => 2 ^ N.of_uint i | None => 0 end
  | _ => 0
  end.

Lemma total_arithmetic rho p :
  forall i, total (ev arithmetic rho) (bits_from i p) = N.shiftl (Npos p) i.
Proof.
  assert (one : forall i, ev arithmetic rho (bit i) = N.shiftl 1 i).
  { intro i. cbn [bit C ev append arithmetic].
    now rewrite NilEmpty.usu, Unsigned.of_to, N.shiftl_1_l. }
  induction p; intro i; cbn [bits_from total];
    rewrite ?IHp, ?one, <- ?N.add_1_l, <- ?N.shiftl_shiftl.
  - now rewrite <- N.shiftl_lxor.
  - reflexivity.
  - apply N.lxor_0_r.
Qed.

Theorem numerals_are_bit_patterns : bit_patterns.
Proof.
  repeat split; intros m n; [apply eval_complete | | apply eval_complete];
    change eval with (ev (fun f vs => 2 ^ app_place f vs)); cbn [ev].
  - rewrite !ev_numeral. destruct m, n; try reflexivity; [apply N.lxor_0_r|].
    symmetry. apply total_from_sum.
  - intro E. apply (ev_sound arithmetic generic) in E. rewrite !ev_numeral in E.
    destruct m, n; cbn [set_bits] in E; now rewrite ?total_arithmetic in E.
  - rewrite ev_numeral. apply ev_fold.
Qed.
