(* The checker's steps for sorts, commutative symbols and rules. *)

From Coq Require Import Bool PeanoNat NArith String List.
From Xorcert Require Import Spec TheorySpec Sums Signature Sorts Table Checker Certificate.
Import ListNotations.

(* A rule's left arguments and its right side as atoms of the table, summand for summand. *)
Definition written := (list sum * sum)%type.

(* An application matches a rule, with these values for the rule's variables. *)
Inductive rewriting := Rewrite (t rule : positive) (matched : list (var * sum)) (w : written).

Inductive theory_step :=
| Shape (x : positive)
| Meet (ps : premises) (t u : positive)
| Commute (ps : premises) (t u : positive)
| Unfold (t : positive)
| Rigid (i : positive)
| Zero (x : positive)
| Arguments
| Rewritten (renamed : list (var * positive)) (w : written).

Definition lookup {A} (x : string) (l : list (string * A)) : option A :=
  option_map snd (find (fun e => String.eqb x (fst e)) l).

Lemma lookup_in {A} x (a : A) l : lookup x l = Some a -> In (x, a) l.
Proof.
  unfold lookup. destruct (find _ l) as [[]|] eqn:E; intros [= <-].
  now apply find_some in E as [? ->%String.eqb_eq].
Qed.

Fixpoint distinct (l : list string) : bool :=
  match l with [] => true | x :: l => negb (mem x l) && distinct l end.

Lemma lookup_distinct {A} x (a : A) l :
  distinct (map fst l) = true -> In (x, a) l -> lookup x l = Some a.
Proof.
  unfold lookup. induction l as [|[y b] l IH]; [easy|]. cbn [map fst distinct find].
  intros [new%negb_true_iff ?]%andb_prop [[= -> ->] | later]; [now rewrite String.eqb_refl|].
  destruct (String.eqb_spec x y) as [->|]; [|auto].
  apply (in_map fst), mem_in in later. cbn [fst] in later. congruence.
Qed.

Fixpoint strip (prefix s : sum) : option sum :=
  match prefix, s with
  | [], _ => Some s
  | i :: prefix, j :: s => if Pos.eqb i j then strip prefix s else None
  | _, _ => None
  end.

Lemma strip_app prefix : forall s rest, strip prefix s = Some rest -> s = prefix ++ rest.
Proof.
  induction prefix as [|i prefix IH]; intros [|j s] rest; simpl; try congruence.
  destruct (Pos.eqb_spec i j); [intros ->%IH|]; congruence.
Qed.

Definition used_up (rest : option sum) : bool := match rest with Some [] => true | _ => false end.

Definition side_by_side (ss ts : list sum) : list sum :=
  map (fun e => fst e ++ snd e) (combine ss ts).

Section Steps.
  Variable sg : signature.
  Variable all_rules : list (term * term).

  (* What is left of s after the summands that spell t, with `given` for its variables. *)
  Fixpoint after (tb : table) (given : list (var * sum)) (t : term) (s : sum) : option sum :=
    match t, s with
    | T0, _ => Some s
    | V x, _ => let? value := lookup x given in strip value s
    | a +' b, _ => let? rest := after tb given a s in after tb given b rest
    | App f ts, i :: rest =>
      let? (g, args) := app_at tb i in
      if String.eqb f g && all2 (fun go a => used_up (go a)) (map (after tb given) ts) args
      then Some rest else None
    | _, _ => None
    end.

  Definition spell_all tb given (ts : list term) : list sum -> bool :=
    all2 (fun go a => used_up (go a)) (map (after tb given) ts).

  Definition spells tb given (ls : list term) (r : term) (w : written) : bool :=
    spell_all tb given ls (fst w) && used_up (after tb given r (snd w)).

  Definition gathered (go : list (sum -> sum)) (ss : list sum) : sum :=
    flat_map (fun e => fst e (snd e)) (combine go ss).

  (* The atoms of s that stand for the applications of t. *)
  Fixpoint applications (tb : table) (t : term) (s : sum) : sum :=
    match t, s with
    | App _ ts, [i] =>
      match app_at tb i with Some (_, args) =>
        i :: gathered (map (applications tb) ts) args | None => [] end
    | _, _ => []
    end.

  Definition rewrite_law (tb : table) (norm : sum -> sum) (step : rewriting) :
    option (positive * sum) :=
    let (t, number, given, w) := step in
    match item all_rules number, app_at tb t with
    | Some (App f ls, r), Some (g, args) =>
      if String.eqb f g && spells tb given ls r w &&
        forallb (fun e => sum_fits tb sg (norm (snd e)) (sort_named sg (fst e))) given &&
        existsb (fun us => all2 (equal_under norm) us (fst w)) (orders sg f args)
      then Some (t, snd w) else None
    | _, _ => None
    end.

  Variable cx : context.
  Local Notation tb := (atoms_of cx).

  Definition is_rigid (b : branch) (i : positive) : case theory_step :=
    Opens (fun e => match e with Rigid j => if Pos.eqb i j then Some (make_rigid [i] b) else None |
      _ => None end).

  Definition is_zero (b : branch) (x : positive) : case theory_step :=
    Opens (fun e => match e with Zero y => if Pos.eqb x y then Some (add_fact [x] b) else None | _
      => None end).

  Definition agree (b : branch) (ss ts : list sum) : case theory_step :=
    Opens (fun e => match e with Arguments => Some (add_facts (side_by_side ss ts) b) | _ => None
      end).

  Definition rewritten_by b t (ls : list term) (r : term) (args : list sum) : case theory_step :=
    Opens (fun e => match e with
      | Rewritten renamed w =>
        if are_new cx b (with_arguments cx t) (map snd renamed) &&
          distinct (map (fun e => name_at tb (snd e)) renamed) &&
          forallb (fun e => below sg (sort_named sg (fst e)) (sort_named sg (name_at tb (snd e))))
            renamed &&
          spells tb (map (fun e => (fst e, [snd e])) renamed) ls r w
        then Some (make_rigid (gathered (map (applications tb) ls) (fst w))
          (add_fact (t :: snd w) (add_facts (side_by_side args (fst w)) b)))
        else None
      | _ => None
      end).

  Definition theory_infer (b : branch) (e : theory_step) : outcome theory_step :=
    match e with
    | Shape x =>
      let sorts := cores sg (sort_of_atom tb sg x) in
      provided (is_variable cx x)
        (Split (is_rigid b x :: if sorts then [is_zero b x] else map (Fits x) sorts))
    | Meet ps t u =>
      provided (follows cx b ps [t; u])
        (Split (map (Fits t) (meets sg (sort_of_atom tb sg t) (sort_of_atom tb sg u))))
    | Commute ps t u =>
      match app_at tb t, app_at tb u with
      | Some (f, ss), Some (_, ts) =>
        provided (rigid sg cx b t && rigid sg cx b u && follows cx b ps [t; u])
          (Split (map (agree b ss) (orders sg f ts)))
      | _, _ => Invalid
      end
    | Unfold t =>
      match app_at tb t with
      | Some (f, args) =>
        Split (is_rigid b t :: flat_map (fun rule =>
          match fst rule with
          | App g ls =>
            if String.eqb g f && Nat.eqb (length ls) (length args)
            then map (rewritten_by b t ls (snd rule)) (orders sg f args) else []
          | _ => []
          end) all_rules)
      | None => Invalid
      end
    | _ => Invalid
    end.
End Steps.

Definition check_theory (th : theory) : certificate rewriting theory_step -> verdict :=
  let sg := signature_of th in check sg (rewrite_law sg (rules th)) (theory_infer sg (rules th)).
