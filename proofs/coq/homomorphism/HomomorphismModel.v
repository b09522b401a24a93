(* Model.v, with a homomorphism. It moves each bit of a number to the bit that the free symbol h
   would give that one atom. *)

From Coq Require Import Bool Lia PeanoNat NArith String List.
From Xorcert Require Import Spec Model Algebra HomomorphismSpec.
Import ListNotations.
Local Open Scope N_scope.

Section Homomorphism.
  Variable h : string.

  Definition lift (k : N) : N := app_place h [2 ^ k].

  Lemma lift_inj j k : lift j = lift k -> j = k.
  Proof. intros [_ [= E]]%app_place_inj. now apply N.pow_inj_r in E. Qed.

  Lemma lift_grows k : k < lift k.
  Proof.
    apply N.lt_nge. intros E%(argument_below h [2 ^ k] (2 ^ k)); [|now left].
    now rewrite N.pow2_bits_true in E.
  Qed.

  Fixpoint lift_below (bound : nat) (n : N) : N :=
    match bound with
    | O => 0
    | S k => N.lor (if N.testbit n (N.of_nat k) then 2 ^ lift (N.of_nat k) else 0) (lift_below k n)
    end.

  Definition hom (n : N) : N := lift_below (S (N.to_nat (N.log2 n))) n.

  Lemma bit_below n k : N.testbit n k = true -> k <= N.log2 n.
  Proof. intro E. apply N.le_ngt. intros F%N.bits_above_log2. congruence. Qed.

  Lemma hom_bit n j : N.testbit (hom n) j = true <-> exists k, j = lift k /\ N.testbit n k = true.
  Proof.
    assert (below : forall b, N.testbit (lift_below b n) j = true <->
      exists k, k < N.of_nat b /\ j = lift k /\ N.testbit n k = true).
    { induction b; cbn [lift_below]; [split; [now rewrite N.bits_0 | intros (? & ? & _); lia]|].
      rewrite N.lor_spec, orb_true_iff, IHb. split.
      - intros [E | (k & ? & ?)]; [|exists k; split; [lia | easy]]. exists (N.of_nat b).
        destruct (N.testbit n _); [|now rewrite N.bits_0 in E].
        rewrite N.pow2_bits_eqb in E. apply N.eqb_eq in E. split; [lia | easy].
      - intros (k & ? & -> & E). destruct (N.eq_dec k (N.of_nat b)) as [<-|].
        + left. rewrite E. apply N.pow2_bits_true.
        + right. exists k. split; [lia | easy]. }
    unfold hom. rewrite below. split; [intros (k & _ & ?); eauto|].
    intros (k & ? & E). exists k. split; [apply bit_below in E; lia | easy].
  Qed.

  Lemma hom_lift n k : N.testbit (hom n) (lift k) = N.testbit n k.
  Proof. apply eq_true_iff_eq. rewrite hom_bit. split; [now intros (? & <-%lift_inj & ?) | eauto]. Qed.

  Global Opaque hom.

  Lemma hom_lxor m n : hom (N.lxor m n) = N.lxor (hom m) (hom n).
  Proof.
    apply N.bits_inj. intro j. rewrite N.lxor_spec.
    assert (lifted : forall o, N.testbit (hom o) j = true ->
      N.testbit (hom (N.lxor m n)) j = xorb (N.testbit (hom m) j) (N.testbit (hom n) j)).
    { intros o (k & -> & _)%hom_bit. now rewrite !hom_lift, N.lxor_spec. }
    generalize (lifted m) (lifted n) (lifted (N.lxor m n)).
    destruct (N.testbit (hom m) j), (N.testbit (hom n) j), (N.testbit (hom (N.lxor m n)) j); auto.
  Qed.

  Lemma hom_0 : hom 0 = 0.
  Proof. rewrite <- (N.lxor_nilpotent 0) at 1. rewrite hom_lxor. apply N.lxor_nilpotent. Qed.

  Lemma hom_atom k : hom (2 ^ k) = 2 ^ lift k.
  Proof.
    apply N.bits_inj. intro j. apply eq_true_iff_eq. rewrite hom_bit, N.pow2_bits_eqb, N.eqb_eq.
    split; [intros (i & -> & E) | intros <-; eauto using N.pow2_bits_true].
    rewrite N.pow2_bits_eqb in E. now apply N.eqb_eq in E as ->.
  Qed.

  Definition is_image {A} (f : string) (args : list A) : option A :=
    match args with [x] => if String.eqb f h then Some x else None | _ => None end.

  Lemma is_image_map {A B} (g : A -> B) f l : is_image f (map g l) = option_map g (is_image f l).
  Proof. destruct l as [|? [|]]; simpl; try easy. now destruct (String.eqb f h). Qed.

  Lemma is_image_some {A} f (l : list A) x : is_image f l = Some x -> f = h /\ l = [x].
  Proof.
    destruct l as [|? [|]]; simpl; try easy. destruct (String.eqb_spec f h); now intros [= ->].
  Qed.

  Lemma is_image_h {A} (x : A) : is_image h [x] = Some x.
  Proof. simpl. now rewrite String.eqb_refl. Qed.

  (* The meaning of an application *)
  Definition happ (f : string) (args : list N) : N :=
    match is_image f args with Some n => hom n | None => 2 ^ app_place f args end.

  Lemma hom_sound rho s t : equal h s t -> ev happ rho s = ev happ rho t.
  Proof.
    induction 1 as [? ? E| | | | |]; [induction E|..]; cbn [ev]; try congruence;
      auto using N.lxor_assoc, N.lxor_comm, N.lxor_nilpotent; rewrite ?map_app; cbn [map ev].
    1, 3: congruence.
    unfold happ. rewrite !is_image_h. apply hom_lxor.
  Qed.

  (* Completeness: with h pushed down to the atoms, a term has the same value in Model.v *)

  Fixpoint distribute (t : term) : term :=
    match t with T0 => T0 | s +' t => distribute s +' distribute t | _ => App h [t] end.

  Fixpoint pushed (t : term) : term :=
    match t with
    | App f args =>
      let args := map pushed args in
      match is_image f args with Some x => distribute x | None => App f args end
    | s +' t => pushed s +' pushed t
    | _ => t
    end.

  Lemma equal_refl t : equal h t t.
  Proof. apply by_xor, eqv_ref. Qed.

  Lemma distribute_equal t : equal h (App h [t]) (distribute t).
  Proof.
    induction t; simpl; try apply equal_refl.
    - eapply equal_trans; [apply (equal_app h h [] []), by_xor, eqv_sym, (eqvN T0)|].
      eapply equal_trans; [apply by_homomorphism | apply by_xor, eqvN].
    - eapply equal_trans; [apply by_homomorphism | now apply equal_plus].
  Qed.

  Lemma pushed_equal t : equal h t (pushed t).
  Proof.
    induction t as [| |f args IH|] using term_induction; cbn [pushed];
      [apply equal_refl.. | | now apply equal_plus].
    apply equal_trans with (App f (map pushed args)).
    - change (equal h (App f ([] ++ args)) (App f ([] ++ map pushed args))). generalize (@nil term).
      induction IH as [|t args E _ IH]; intro done; [apply equal_refl|].
      eapply equal_trans; [apply equal_app, E|].
      specialize (IH (done ++ [pushed t])). now rewrite <- !app_assoc in IH.
    - destruct (is_image f _) eqn:E; [|apply equal_refl].
      apply is_image_some in E as [-> ->]. apply distribute_equal.
  Qed.

  Lemma eval_distribute t : eval generic (distribute t) = hom (eval generic t).
  Proof.
    induction t; cbn [distribute eval map]; unfold generic;
      [now rewrite hom_0 | now rewrite hom_atom.. | rewrite hom_lxor; now f_equal].
  Qed.

  Lemma eval_pushed t : eval generic (pushed t) = ev happ generic t.
  Proof.
    induction t as [| |f args IH|] using term_induction; cbn [pushed eval ev]; try congruence.
    apply map_ext_Forall in IH. rewrite <- map_map in IH. unfold happ at 1.
    rewrite <- IH, (is_image_map (eval generic)).
    destruct (is_image f (map pushed args)); [apply eval_distribute | reflexivity].
  Qed.

  Theorem hom_exact s t : equal h s t <-> ev happ generic s = ev happ generic t.
  Proof.
    split; [apply hom_sound|]. rewrite <- !eval_pushed. intros E%eval_complete.
    eapply equal_trans; [apply pushed_equal|].
    eapply equal_trans; [apply by_xor, E | apply equal_sym, pushed_equal].
  Qed.
End Homomorphism.
