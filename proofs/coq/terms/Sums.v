(* Maps from numbers, and sums of numbered atoms. *)

From Coq Require Import Bool NArith String List.
From Xorcert Require Import Spec Model.
Import ListNotations.
Local Open Scope N_scope.

Notation "'let?' x := e 'in' body" := (match e with Some x => body | None => None end)
  (at level 200, x pattern, right associativity).

(* Split hypotheses that say that a test passed into the tests that they are made of. *)
Ltac passed := repeat match goal with
  | H : _ && _ = true |- _ => apply andb_prop in H as [? ?]
  | H : Some _ = Some _ |- _ => injection H as H; try subst
  | H : match ?e with _ => _ end = _ |- _ => destruct e eqn:?; try discriminate H
  end.

Fixpoint all2 {A B} (test : A -> B -> bool) (l : list A) (r : list B) : bool :=
  match l, r with
  | [], [] => true
  | a :: l, b :: r => test a b && all2 test l r
  | _, _ => false
  end.

Lemma all2_map {A B X} test (f : A -> X) (g : B -> X) l : forall r,
  all2 test l r = true -> (forall a b, test a b = true -> f a = g b) -> map f l = map g r.
Proof. induction l; intros [|b r] H sound; try easy. simpl in *. passed. f_equal; auto. Qed.

(* Counts from 1, and in binary, so that a huge number costs nothing. *)
Fixpoint item {A} (l : list A) (i : positive) : option A :=
  match l with [] => None | a :: l => if Pos.eqb i 1 then Some a else item l (Pos.pred i) end.

Lemma item_in {A} (l : list A) a : forall i, item l i = Some a -> In a l.
Proof. induction l; simpl; intros i H; [discriminate|]. passed; eauto. Qed.

(* Maps from positive numbers *)

Inductive trie (A : Type) := Leaf | Fork (even : trie A) (here : option A) (odd : trie A).
Arguments Leaf {A}.
Arguments Fork {A}.

Fixpoint get {A} (i : positive) (t : trie A) : option A :=
  match t, i with
  | Leaf, _ => None
  | Fork _ here _, xH => here
  | Fork even _ _, xO i => get i even
  | Fork _ _ odd, xI i => get i odd
  end.

Fixpoint alter {A} (f : option A -> option A) (i : positive) (t : trie A) : trie A :=
  let '(even, here, odd) := match t with Leaf => (Leaf, None, Leaf) | Fork l o r => (l, o, r) end in
  match i with
  | xH => Fork even (f here) odd
  | xO i => Fork (alter f i even) here odd
  | xI i => Fork even here (alter f i odd)
  end.

Definition put {A} (i : positive) (a : A) : trie A -> trie A := alter (fun _ => Some a) i.

Lemma get_put {A} (a : A) j : forall i t,
  get i (put j a t) = if Pos.eqb i j then Some a else get i t.
Proof. unfold put. induction j; intros [i|i|] [|]; simpl; rewrite ?IHj; now try destruct i. Qed.

Definition index {A} : list (positive * A) -> trie A :=
  fold_right (fun entry => put (fst entry) (snd entry)) Leaf.

Lemma get_leaf {A} i : @get A i Leaf = None.
Proof. now destruct i. Qed.

Lemma get_index {A} i (a : A) l : get i (index l) = Some a -> In (i, a) l.
Proof.
  induction l as [|[j b] l IH]; simpl; [now rewrite get_leaf|]. rewrite get_put.
  destruct (Pos.eqb_spec i j); [left; congruence | auto].
Qed.

Fixpoint map_trie {A B} (f : A -> B) (t : trie A) : trie B :=
  match t with
  | Leaf => Leaf
  | Fork even here odd => Fork (map_trie f even) (option_map f here) (map_trie f odd)
  end.

Lemma get_map {A B} (f : A -> B) i : forall t, get i (map_trie f t) = option_map f (get i t).
Proof. induction i; intros [|]; simpl; auto. Qed.

(* Sums of numbered atoms *)

Definition sum := list positive.

Lemma total_ext {A} (v w : A -> N) l : (forall a, In a l -> v a = w a) -> total v l = total w l.
Proof. induction l; simpl; intro; f_equal; auto. Qed.

Definition toggle : positive -> trie unit -> trie unit :=
  alter (fun here => if here then None else Some tt).

Fixpoint keys (t : trie unit) : sum :=
  match t with
  | Leaf => []
  | Fork even here odd => map xO (keys even) ++ (if here then [xH] else []) ++ map xI (keys odd)
  end.

(* Drop equal atoms in pairs. *)
Definition reduce (s : sum) : sum := keys (fold_right toggle Leaf s).

Lemma total_toggle i : forall v t, total v (keys (toggle i t)) = N.lxor (v i) (total v (keys t)).
Proof.
  unfold toggle. induction i; intros v [|even here odd]; cbn [alter keys];
    rewrite ?total_app, ?total_map, ?IHi; [| | | | | destruct here]; cbn [keys total]; bitwise.
Qed.

Lemma total_reduce v s : total v (reduce s) = total v s.
Proof. unfold reduce. induction s; simpl; [reflexivity | now rewrite total_toggle, IHs]. Qed.

Definition same_atoms (s t : sum) : bool := if reduce (s ++ t) then true else false.

Lemma same_atoms_sound v s t : same_atoms s t = true -> total v s = total v t.
Proof.
  unfold same_atoms. intro H. passed. apply N.lxor_eq.
  rewrite <- total_app, <- total_reduce. now replace (reduce (s ++ t)) with (@nil positive).
Qed.

(* Look up each element, and add the sums. *)
Fixpoint gather {A} (find : A -> option sum) (l : list A) : option sum :=
  match l with
  | [] => Some []
  | a :: l => let? s := find a in let? rest := gather find l in Some (s ++ rest)
  end.

Lemma gather_total {A} (find : A -> option sum) w v l : forall s, gather find l = Some s ->
  (forall a s, find a = Some s -> w a = total v s) -> total w l = total v s.
Proof.
  induction l; simpl; intros s H sound; passed; [reflexivity|]. rewrite total_app. f_equal; auto.
Qed.

Lemma gather_all {A} (P : N -> Prop) (find : A -> option sum) v l :
  P 0 -> (forall m n, P m -> P n -> P (N.lxor m n)) ->
  (forall a s, find a = Some s -> P (total v s)) ->
  forall s, gather find l = Some s -> P (total v s).
Proof.
  intros zero plus each. induction l; simpl; intros s H; passed; [assumption|].
  rewrite total_app. eauto.
Qed.
