(* What the checker of invariants needs of a theory: numbers for its names, and a model. *)

From Coq Require Import Bool NArith String List.
From Xorcert Require Import Spec Model Sums Algebra Signature Patterns.
Import ListNotations.
Local Open Scope N_scope.

(* vm_compute evaluates both sides of && and ||, so these stand in for them. *)
Notation "a &&& b" := (if a then b else false) (at level 40, left associativity).
Notation "a ||| b" := (if a then true else b) (at level 50, left associativity).

Section Lazy.
  Context {A B : Type} (test : A -> bool) (test2 : A -> B -> bool).

  Fixpoint any l := match l with [] => false | a :: l => test a ||| any l end.

  Fixpoint every l := match l with [] => true | a :: l => test a &&& every l end.

  Fixpoint any2 l r := match l, r with a :: l, b :: r => test2 a b ||| any2 l r | _, _ => false end.

  Lemma any_some l : any l = true -> exists a, In a l /\ test a = true.
  Proof. exact (proj1 (existsb_exists test l)). Qed.

  Lemma every_in l a : every l = true -> In a l -> test a = true.
  Proof. intro H. exact (proj1 (forallb_forall test l) H a). Qed.

  Lemma any2_some {X} (f : A -> X) (g : B -> X) l : forall r, any2 l r = true ->
    map f l = map g r ->
    exists a b, In a l /\ test2 a b = true /\ f a = g b.
  Proof.
    induction l as [|a l IH]; intros [|b r]; try easy. cbn. intros H [= same rest].
    destruct (test2 a b) eqn:E; [eauto 6|]. destruct (IH r H rest) as (c & d & ? & ?). eauto 6.
  Qed.
End Lazy.

Lemma both (a b : bool) : a &&& b = true -> a = true /\ b = true.
Proof. now destruct a. Qed.

Lemma either (a b : bool) : a ||| b = true -> a = true \/ b = true.
Proof. destruct a; auto. Qed.

Ltac conjuncts := repeat match goal with H : _ &&& _ = true |- _ => apply both in H as [? ?] end.

Fixpoint assoc {A} (l : list (positive * A)) (x : positive) : option A :=
  match l with [] => None | (y, a) :: l => if Pos.eqb x y then Some a else assoc l x end.

Lemma assoc_in {A} l x (a : A) : assoc l x = Some a -> In (x, a) l.
Proof.
  induction l as [|[y b] l IH]; [easy|]. cbn.
  destruct (Pos.eqb_spec x y); [left; congruence | auto].
Qed.

(* What a name means as a variable, and as a symbol. *)
Record entry := { its_sort : string; is_lone : bool; is_defined : bool; is_commutative : bool }.

Definition describe (s : signature) (x : string) : entry :=
  {| its_sort := sort_named s x; is_lone := negb (below s (zero_sort s) (sort_named s x));
     is_defined := has_rules s x; is_commutative := commutes s x |}.

Class language := {
  sg : signature;
  rewrites : list (term * term);
  name : positive -> string;
  number : string -> positive;
  about : positive -> entry }.

(* `normal` says which numbers are the values of terms. *)
Class algebra {L : language} := {
  sym : meaning;
  normal : N -> Prop;
  is_ordered : ordered sg;
  name_number x : name (number x) = x;
  about_name i : about i = describe sg (name i);
  sym_fits f vs : fits sg (sym f vs) (sort_named sg f);
  sym_commutes : symmetric sg sym;
  sym_free f vs : has_rules sg f = false -> sym f vs = atom sg f vs;
  normal_zero : normal 0;
  normal_sum u v : normal u -> normal v -> normal (N.lxor u v);
  normal_sym f vs : (forall v, In v vs -> normal v) -> normal (sym f vs);
  stuck_or_rewritten f vs : (forall v, In v vs -> normal v) ->
    sym f vs = atom sg f vs \/
    exists ls r mu, In (App f ls, r) rewrites /\ sorted sg mu /\ (forall x, normal (mu x)) /\
      In (map (ev sym mu) ls) (orders sg f vs) /\ sym f vs = ev sym mu r /\
      forall g args, In (App g args) (flat_map subterms ls) ->
        sym g (map (ev sym mu) args) = atom sg g (map (ev sym mu) args);
  redex_abnormal l r mu : In (l, r) rewrites -> sorted sg mu -> ~ normal (ev (atom sg) mu l) }.

(* Names are numbered by their place in a list. Any other name is its own number. *)
Section Numbering.
  Variables (s : signature) (laws : list (term * term)) (names : list (positive * string)).

  Definition name_in (table : trie string) (i : positive) : string :=
    match i with
    | xI j => match get j table with Some x => x | None => EmptyString end
    | xO j => letters (digits j)
    | xH => EmptyString
    end.

  Definition language_of : language :=
    let table := index names in
    let places := index (map (fun e => (key (snd e), fst e)) names) in
    let entries := map_trie (describe s) table in
    {| sg := s; rewrites := laws; name := name_in table;
       number x := match get (key x) places with
         | Some j => if String.eqb (name_in table (xI j)) x then xI j else xO (key x)
         | None => xO (key x)
         end;
       about i := match match i with xI j => get j entries | _ => None end with
         | Some e => e
         | None => describe s (name_in table i)
         end |}.

  Lemma numbered_back x : @name language_of (@number language_of x) = x.
  Proof.
    cbn [name number language_of]. destruct (get (key x) _); [|apply letters_key].
    destruct (String.eqb_spec (name_in (index names) (xI p)) x); [assumption | apply letters_key].
  Qed.

  Lemma described i : @about language_of i = describe s (@name language_of i).
  Proof.
    cbn [name about language_of]. destruct i as [j| |]; try reflexivity.
    rewrite get_map. cbn [name_in]. now destruct (get j _).
  Qed.
End Numbering.
