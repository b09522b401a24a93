(* A model in which equality is exactly equivalence. A term is a number whose bits are its atoms,
   and an atom's bit is a code of its symbol and its arguments. The numbers are far too large to
   compute; they only serve proofs. *)

From Coq Require Import Ascii Bool PeanoNat NArith String List.
From Xorcert Require Import Spec Tactics.
Import ListNotations.
Local Open Scope N_scope.

Lemma term_induction (P : term -> Prop) :
  P T0 -> (forall x, P (V x)) -> (forall f args, Forall P args -> P (App f args)) ->
  (forall s t, P s -> P t -> P (s +' t)) -> forall t, P t.
Proof.
  intros zero var app plus. fix IH 1. intros [|x|f args|s t].
  - exact zero.
  - apply var.
  - apply app. induction args; constructor; [apply IH | assumption].
  - apply plus; apply IH.
Qed.

(* Sums of numbers *)

Ltac bitwise :=
  apply N.bits_inj; intro; rewrite ?N.lxor_spec, ?N.bits_0;
  repeat match goal with |- context [N.testbit ?n ?k] => destruct (N.testbit n k) end;
  reflexivity.

Fixpoint total {A} (v : A -> N) (l : list A) : N :=
  match l with [] => 0 | a :: rest => N.lxor (v a) (total v rest) end.

Lemma total_app {A} (v : A -> N) l r : total v (l ++ r) = N.lxor (total v l) (total v r).
Proof. induction l; simpl; [reflexivity | now rewrite IHl, N.lxor_assoc]. Qed.

Lemma total_map {A B} (v : B -> N) (f : A -> B) l : total v (map f l) = total (fun a => v (f a)) l.
Proof. induction l; simpl; congruence. Qed.

Lemma total_one {A} (v : A -> N) a : total v [a] = v a.
Proof. apply N.lxor_0_r. Qed.

Lemma total_two {A} (v : A -> N) a b : total v [a; b] = 0 <-> v a = v b.
Proof. simpl. rewrite N.lxor_0_r. apply N.lxor_eq_0_iff. Qed.

Lemma total_bit {A} (v : A -> N) l k :
  N.testbit (total v l) k = true -> exists a, In a l /\ N.testbit (v a) k = true.
Proof.
  induction l as [|a l IH]; cbn [total In]; [discriminate|]. rewrite N.lxor_spec.
  destruct (N.testbit (v a) k) eqn:E; [eauto|]. rewrite xorb_false_l.
  intros (b & ? & ?)%IH. eauto.
Qed.

(* A bit for each atom is exact, if atoms that share a bit are equivalent *)

Fixpoint atoms (t : term) : list term :=
  match t with T0 => [] | s +' t => atoms s ++ atoms t | _ => [t] end.

Definition sum_of : list term -> term := fold_right Oplus T0.

Lemma plus_right x y y' : y == y' -> x +' y == x +' y'.
Proof. apply Oplus_compat, eqv_ref. Qed.

Lemma plus_left x x' y : x == x' -> x +' y == x' +' y.
Proof. intro. apply Oplus_compat; [assumption | apply eqv_ref]. Qed.

Ltac via lemma := eapply eqv_trans; [solve [lemma] |].

Lemma plus_zero x : x +' T0 == x.
Proof. via ltac:(apply eqvC). apply eqvU. Qed.

Lemma plus_twice x y : x +' (x +' y) == y.
Proof. via ltac:(apply eqv_sym, eqvA). via ltac:(apply plus_left, eqvN). apply eqvU. Qed.

Lemma sum_app l r : sum_of (l ++ r) == sum_of l +' sum_of r.
Proof.
  induction l; simpl; [apply eqv_sym, eqvU|].
  via ltac:(apply plus_right, IHl). apply eqv_sym, eqvA.
Qed.

Lemma sum_atoms t : sum_of (atoms t) == t.
Proof.
  induction t; simpl; try apply plus_zero; [apply eqv_ref|].
  via ltac:(apply sum_app). now apply Oplus_compat.
Qed.

Lemma sum_middle l b r : sum_of (l ++ b :: r) == b +' sum_of (l ++ r).
Proof.
  induction l; simpl; [apply eqv_ref|].
  via ltac:(apply plus_right, IHl). via ltac:(apply eqv_sym, eqvA).
  via ltac:(apply plus_left, eqvC). apply eqvA.
Qed.

Section Bits.
  Variable place : term -> N.

  Definition bits : list term -> N := total (fun a => 2 ^ place a).

  Definition separates (l : list term) : Prop :=
    forall a b, In a l -> In b l -> place a = place b -> a == b.

  Lemma pair_off n : forall l, (length l < n)%nat -> separates l -> bits l = 0 -> sum_of l == T0.
  Proof.
    unfold bits. induction n; intros l short apart zero; [inversion short|].
    destruct l as [|a l]; [apply eqv_ref|]. apply N.lxor_eq in zero. fold (@total term) in zero.
    destruct (total_bit (fun a => 2 ^ place a) l (place a)) as (b & found & same).
    { rewrite <- zero. apply N.pow2_bits_true. }
    rewrite N.pow2_bits_eqb in same. apply N.eqb_eq in same.
    assert (twins : b == a) by (apply apart; simpl; auto).
    apply in_split in found as (l1 & l2 & ->). simpl.
    via ltac:(apply plus_right, sum_middle). via ltac:(apply plus_right, plus_left, twins).
    via ltac:(apply plus_twice). apply IHn.
    - simpl in short. rewrite app_length in *. simpl in short. rewrite Nat.add_succ_r in short.
      now apply Nat.lt_succ_l, Nat.succ_lt_mono.
    - intros c d [|]%in_app_or [|]%in_app_or; apply apart; right; apply in_or_app; simpl; auto.
    - rewrite total_app in *. cbn [total] in zero. rewrite same in zero.
      rewrite <- (N.lxor_nilpotent (2 ^ place a)). rewrite zero at 1. bitwise.
  Qed.

  Lemma bits_exact s t : separates (atoms (s +' t)) -> bits (atoms s) = bits (atoms t) -> s == t.
  Proof.
    intros apart same. assert (zero : s +' t == T0).
    { via ltac:(apply eqv_sym, sum_atoms). eapply pair_off; [constructor | assumption |].
      unfold bits in *. simpl. rewrite total_app, same. apply N.lxor_nilpotent. }
    via ltac:(apply eqv_sym, plus_zero). via ltac:(apply plus_right, eqv_sym, zero).
    apply plus_twice.
  Qed.
End Bits.

(* Codes *)

Definition push (b : bool) (p : positive) : positive := if b then xI p else xO p.

Fixpoint key (s : string) : positive :=
  match s with
  | EmptyString => xH
  | String (Ascii a b c d e f g h) s => fold_right push (key s) [a; b; c; d; e; f; g; h]
  end.

Lemma push_inj a b p q : push a p = push b q -> a = b /\ p = q.
Proof. destruct a, b; simpl; split; congruence. Qed.

Lemma key_inj s : forall t, key s = key t -> s = t.
Proof.
  induction s as [|[a] s IH]; intros [|[a'] t]; simpl; intro E;
    [reflexivity | now destruct a' | now destruct a |].
  repeat apply push_inj in E as [-> E]. f_equal. auto.
Qed.

Fixpoint pack (n : nat) (p : positive) : positive :=
  match n with O => xI p | S n => xO (pack n p) end.

Definition code : list N -> positive := fold_right (fun n => pack (N.to_nat n)) xH.

Lemma pack_inj n : forall m p q, pack n p = pack m q -> n = m /\ p = q.
Proof. induction n; intros [|m] p q [= E]; [auto|]. apply IHn in E as [-> ->]. auto. Qed.

Lemma code_inj l : forall r, code l = code r -> l = r.
Proof.
  induction l as [|n l IH]; intros [|m r]; simpl; intro E;
    [reflexivity | now destruct (N.to_nat m) | now destruct (N.to_nat n) |].
  apply pack_inj in E as [->%N2Nat.inj ->%IH]. reflexivity.
Qed.

Lemma pack_grows n p : N.of_nat n < Npos (pack n p) /\ Npos p < Npos (pack n p).
Proof.
  assert (double : forall q, Npos q < Npos (xO q)).
  { intro q. rewrite <- Pos.add_diag. apply Pos.lt_add_r. }
  induction n as [|n [IHn IHp]]; cbn [pack]; split.
  - reflexivity.
  - eapply N.lt_trans; [apply double | apply (Pos.lt_succ_diag_r (xO p))].
  - rewrite Nat2N.inj_succ. eapply N.le_lt_trans; [apply N.le_succ_l, IHn | apply double].
  - eapply N.lt_trans; [apply IHp | apply double].
Qed.

Lemma code_grows n l : In n l -> n < Npos (code l).
Proof.
  induction l as [|m l IH]; [easy|]. intros [->|later%IH]; simpl.
  - rewrite <- (N2Nat.id n) at 1. apply pack_grows.
  - eapply N.lt_trans; [apply later | apply pack_grows].
Qed.

Definition app_place (f : string) (args : list N) : N := Npos (code (Npos (key f) :: args)).

Definition var_place (x : var) : N := Npos (code [0; Npos (key x)]).

Lemma app_place_inj f g ss ts : app_place f ss = app_place g ts -> f = g /\ ss = ts.
Proof.
  intro E. assert (H : Npos (key f) :: ss = Npos (key g) :: ts).
  { apply code_inj. unfold app_place in E. congruence. }
  now injection H as ->%key_inj ->.
Qed.

(* No summand of an argument reaches the bit of the application. This is the occurs check. *)
Lemma argument_below f args n k : In n args -> app_place f args <= k -> N.testbit n k = false.
Proof.
  intros inside above. apply N.bits_above_log2.
  eapply N.le_lt_trans; [apply N.log2_le_lin, N.le_0_l|].
  eapply N.lt_le_trans; [|apply above]. apply code_grows. now right.
Qed.

(* The model *)

Fixpoint eval (rho : var -> N) (t : term) : N :=
  match t with
  | T0 => 0
  | V x => rho x
  | App f args => 2 ^ app_place f (map (eval rho) args)
  | s +' t => N.lxor (eval rho s) (eval rho t)
  end.

(* The valuation that gives each variable a bit of its own. *)
Definition generic (x : var) : N := 2 ^ var_place x.

Lemma eval_sound rho s t : s == t -> eval rho s = eval rho t.
Proof.
  induction 1; cbn [eval]; try congruence;
    auto using N.lxor_assoc, N.lxor_comm, N.lxor_nilpotent.
  rewrite !map_app. cbn [map]. congruence.
Qed.

Definition place_of (a : term) : N :=
  match a with
  | V x => var_place x
  | App f args => app_place f (map (eval generic) args)
  | _ => 0
  end.

Lemma eval_bits t : eval generic t = bits place_of (atoms t).
Proof.
  unfold bits. induction t; cbn [atoms]; rewrite ?total_one; try reflexivity.
  rewrite total_app. cbn [eval]. congruence.
Qed.

Fixpoint depth (t : term) : nat :=
  match t with
  | App _ args => S (list_max (map depth args))
  | s +' t => Nat.max (depth s) (depth t)
  | _ => O
  end.

Lemma atom_cases n t a : (depth t < S n)%nat -> In a (atoms t) ->
  (exists x, a = V x) \/ exists f args, a = App f args /\ Forall (fun u => depth u < n)%nat args.
Proof.
  induction t as [|x|f args|s IHs t IHt]; simpl; [easy | | |].
  - intros _ [<-|[]]. eauto.
  - intros shallow%Nat.succ_lt_mono [<-|[]]. right. exists f, args. split; [reflexivity|].
    induction args; constructor; apply Nat.max_lub_lt_iff in shallow as []; auto.
  - intros []%Nat.max_lub_lt_iff [|]%in_app_or; auto.
Qed.

Lemma App_congruence f ss ts : Forall2 eqv ss ts -> App f ss == App f ts.
Proof.
  intro H. change (App f ([] ++ ss) == App f ([] ++ ts)). generalize (@nil term).
  induction H as [|s t ss ts E _ IH]; intro done; [apply eqv_ref|].
  via ltac:(apply App_compat, E). specialize (IH (done ++ [t])). now rewrite <- !app_assoc in IH.
Qed.

Lemma eval_complete s t : eval generic s = eval generic t -> s == t.
Proof.
  generalize (Nat.lt_succ_diag_r (depth (s +' t))). generalize (S (depth (s +' t))). intro n.
  revert s t. induction n as [|n IH]; intros s t shallow; [inversion shallow|].
  rewrite !eval_bits. apply bits_exact. intros a b Ha Hb.
  apply (atom_cases n) in Ha as [(x & ->) | (f & ss & -> & Hs)],
    Hb as [(y & ->) | (g & ts & -> & Ht)]; try assumption; cbn [place_of].
  1-3: intros E%(f_equal N.succ_pos)%Pos.succ_inj%code_inj; try discriminate.
  - injection E as ->%key_inj. apply eqv_ref.
  - intros [-> E]%app_place_inj. apply App_congruence. revert ts Ht E.
    induction Hs; intros ts [] [=]; constructor; auto. apply IH; [|assumption].
    now apply Nat.max_lub_lt.
Qed.

Theorem model_exact s t : s == t <-> eval generic s = eval generic t.
Proof. split; [apply eval_sound | apply eval_complete]. Qed.
