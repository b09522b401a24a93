(* A finite model as tables of rows. No theorem names one, so a table means what lookup finds. *)

From Coq Require Import Bool NArith String List.
From Xorcert Require Import Model Sums Algebra.
Import ListNotations.
Local Open Scope N_scope.

Definition row := list N.

Definition same_row : row -> row -> bool := all2 N.eqb.

Lemma same_row_eq r s : same_row r s = true -> r = s.
Proof. intro H. rewrite <- (map_id r), <- (map_id s). apply (all2_map _ _ _ _ _ H), N.eqb_eq. Qed.

Definition bucket {A} (k : positive) (t : trie (list A)) : list A :=
  match get k t with Some l => l | None => [] end.

Definition insert {A} (k : positive) (a : A) (t : trie (list A)) := put k (a :: bucket k t) t.

Lemma in_insert {A} (a b : A) j k t :
  In a (bucket j (insert k b t)) <-> j = k /\ b = a \/ In a (bucket j t).
Proof.
  unfold insert, bucket at 1. rewrite get_put. destruct (Pos.eqb_spec j k) as [->|]; cbn; tauto.
Qed.

Definition group {A} (key : A -> positive) : list A -> trie (list A) :=
  fold_right (fun a => insert (key a) a) Leaf.

Lemma in_group {A} key (a : A) l : In a l -> In a (bucket (key a) (group key l)).
Proof.
  induction l; [easy|]. cbn [group fold_right In]. rewrite in_insert. intuition congruence.
Qed.

Fixpoint contents {A} (t : trie (list A)) (rest : list A) : list A :=
  match t with
  | Leaf => rest
  | Fork even here odd =>
    contents even (contents odd (match here with Some l => l ++ rest | None => rest end))
  end.

Lemma in_contents {A} (a : A) t : forall k rest,
  In a (bucket k t) \/ In a rest -> In a (contents t rest).
Proof.
  unfold bucket. induction t as [|even IHe here odd IHo]; intros k rest H; cbn [contents].
  { rewrite get_leaf in H. now destruct H. }
  destruct H as [H|]; [destruct k as [k|k|]; cbn in H|].
  - apply (IHe k). right. apply (IHo k). now left.
  - apply (IHe k). now left.
  - apply (IHe xH). right. apply (IHo xH). right. destruct here; [auto using in_or_app | easy].
  - apply (IHe xH). right. apply (IHo xH). right. destruct here; auto using in_or_app.
Qed.

Section Rows.
  Variable bits : N.

  (* Rows whose values fit in `bits` have different keys. Only speed rests on that. *)
  Definition row_key (r : row) : positive :=
    N.succ_pos (fold_left (fun k v => N.lor (N.shiftl k bits) v) r 0).

  Definition relation := trie (list row).

  Definition has (t : relation) (r : row) : bool := existsb (same_row r) (bucket (row_key r) t).

  Lemma has_in t r : has t r = true -> In r (contents t []).
  Proof. intros (? & ? & <-%same_row_eq)%existsb_exists. eauto using in_contents. Qed.

  Definition without_repeats (l : list row) : list row :=
    contents (fold_right (fun r t => if has t r then t else insert (row_key r) r t) Leaf l) [].

  Lemma in_without_repeats r l : In r l -> In r (without_repeats l).
  Proof.
    intro H. apply (in_contents _ _ (row_key r)). left.
    induction l as [|s l IH]; [easy|]. cbn [fold_right].
    destruct (has _ s) eqn:E; [|apply in_insert]; destruct H as [->|]; auto.
    now apply existsb_exists in E as (? & ? & <-%same_row_eq).
  Qed.

  (* A default, and rows that have their value first. *)
  Definition function := (N * relation)%type.

  Definition call (f : function) : row -> N :=
    let mask := N.ones bits in fun args =>
    let found := filter (fun r => same_row args (tl r)) (bucket (row_key args) (snd f)) in
    N.land (hd (fst f) (hd [] found)) mask.

  Definition small (v : N) : Prop := N.shiftr v bits = 0.

  Lemma small_zero : small 0.
  Proof. apply N.shiftr_0_l. Qed.

  Lemma small_sum u v : small u -> small v -> small (N.lxor u v).
  Proof. unfold small. rewrite N.shiftr_lxor. now intros -> ->. Qed.

  Lemma small_lt v : small v <-> v < 2 ^ bits.
  Proof. unfold small. rewrite N.shiftr_div_pow2. now apply N.div_small_iff, N.pow_nonzero. Qed.

  Lemma small_call f args : small (call f args).
  Proof. apply small_lt. unfold call. rewrite N.land_ones. now apply N.mod_lt, N.pow_nonzero. Qed.

  Definition values (_ : unit) : list N := N.peano_rect (fun _ => list N) [] cons (2 ^ bits).

  Lemma in_values v : small v -> In v (values tt).
  Proof.
    rewrite small_lt. unfold values. induction (2 ^ bits) using N.peano_ind; [now destruct v|].
    rewrite N.peano_rect_succ, N.lt_succ_r, N.le_lteq. intros [|]; [right | left]; auto.
  Qed.
End Rows.

Record model := { bits : N; functions : trie function; relations : trie relation }.

Definition model_of (bits : N) (symbols : list (string * nat * (N * list row)))
  (predicates : list (string * nat * list row)) : model := {|
  bits := bits;
  functions := index (map (fun '(f, n, (default, rows)) =>
    (pack n (key f), (default, group (fun r => row_key bits (tl r)) rows))) symbols);
  relations := index (map (fun '(p, n, rows) =>
    (pack n (key p), group (row_key bits) rows)) predicates) |}.

Definition function_for (M : model) (f : string) (arity : nat) : option function :=
  get (pack arity (key f)) (functions M).

Definition relation_for (M : model) (p : string) (arity : nat) : relation :=
  match get (pack arity (key p)) (relations M) with Some t => t | None => Leaf end.

(* A symbol without a table has the value 0. *)
Definition meaning_in (M : model) : meaning := fun f args =>
  match function_for M f (length args) with Some t => call (bits M) t args | None => 0 end.

Lemma small_ev M rho t :
  (forall x, small (bits M) (rho x)) -> small (bits M) (ev (meaning_in M) rho t).
Proof.
  intro. induction t; cbn [ev]; auto using small_zero, small_sum.
  unfold meaning_in. destruct (function_for _ _ _); auto using small_zero, small_call.
Qed.
