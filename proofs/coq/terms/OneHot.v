(* The bit-vector encoding is exact on the paper's fragment. *)

From Coq Require Import NArith String List.
From Xorcert Require Import Spec Model.
Import ListNotations.
Local Open Scope N_scope.

(* The paper's fragment: no symbol has arguments. *)
Fixpoint elementary (t : term) : Prop :=
  match t with
  | App _ args => args = []
  | s +' t => elementary s /\ elementary t
  | _ => True
  end.

(* Each variable and each constant is the vector with a single 1, at its place. *)
Fixpoint one_hot (place : term -> N) (t : term) : N :=
  match t with
  | T0 => 0
  | s +' t => N.lxor (one_hot place s) (one_hot place t)
  | _ => 2 ^ place t
  end.

(* Only the atoms of the two terms need places of their own, so each query may number afresh. *)
Definition distinct_places (place : term -> N) (s t : term) : Prop :=
  forall a b, In a (atoms (s +' t)) -> In b (atoms (s +' t)) -> place a = place b -> a = b.

Lemma one_hot_bits place t : one_hot place t = bits place (atoms t).
Proof.
  unfold bits. induction t; cbn [atoms one_hot]; rewrite ?total_one, ?total_app; congruence || easy.
Qed.

(* This half holds for all terms, with applications as opaque atoms. *)
Theorem one_hot_sound place s t :
  distinct_places place s t -> one_hot place s = one_hot place t -> s == t.
Proof.
  intro distinct. rewrite !one_hot_bits. apply bits_exact.
  intros a b Ha Hb E. rewrite (distinct a b Ha Hb E). apply eqv_ref.
Qed.

(* A proof of s == t may pass through terms outside the fragment. This sends their atoms to 0. *)
Fixpoint leaves_only (place : term -> N) (t : term) : N :=
  match t with
  | V _ | App _ [] => 2 ^ place t
  | s +' t => N.lxor (leaves_only place s) (leaves_only place t)
  | _ => 0
  end.

Lemma leaves_only_eqv place s t : s == t -> leaves_only place s = leaves_only place t.
Proof.
  induction 1; simpl; try congruence; auto using N.lxor_assoc, N.lxor_comm, N.lxor_nilpotent.
  now destruct before.
Qed.

Lemma leaves_only_elementary place t : elementary t -> one_hot place t = leaves_only place t.
Proof. induction t; simpl; [easy | easy | now intros -> | intros []; f_equal; auto]. Qed.

Theorem one_hot_exact place s t :
  elementary s -> elementary t -> distinct_places place s t ->
  (s == t <-> one_hot place s = one_hot place t).
Proof.
  intros Hs Ht distinct. split; [|now apply one_hot_sound].
  rewrite !leaves_only_elementary by assumption. apply leaves_only_eqv.
Qed.
