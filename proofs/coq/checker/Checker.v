(* The checker of derivations. Its rules are those of docs/reference/certificates.md, on
   numbered atoms. A theory adds its own steps, of the type `E`. *)

From Coq Require Import Bool PeanoNat NArith String List.
From Xorcert Require Import Spec Model Sums Signature Table.
Import ListNotations.

Definition premises := list positive.

Record member := Member {
  cited : premises;
  application : positive;
  others : sum;
  arguments : list (positive * positive) }.

Inductive step (E : Type) :=
| Trivial (ps : premises)
| Substitution (ps : premises) (x : positive) (s : sum)
| Sum (ps : premises) (s : sum)
| Decompose (ps : premises) (t u argument : positive)
| Congruence (t u : positive) (pss : list premises)
| Cancel (ps : premises) (t : positive) (us : sum)
| Cycle (members : list member)
| Case (t u : positive)
| Clash (ps : premises) (t : positive) (us : sum)
| Overlap (ps : premises) (t u : positive)
| Instance (unifier : positive) (gamma : bindings) (hs : hints)
    (listed : list (positive * premises))
| Suppose (t u : positive)
| Otherwise (t u : positive)
| Pairing (ps : premises) (removed : sum) (groups : list sum)
| Narrowed (x new : positive)
| Extra (e : E).

Arguments Trivial {E}. Arguments Substitution {E}. Arguments Sum {E}. Arguments Decompose {E}.
Arguments Congruence {E}. Arguments Cancel {E}. Arguments Cycle {E}. Arguments Case {E}.
Arguments Clash {E}. Arguments Overlap {E}. Arguments Instance {E}. Arguments Suppose {E}.
Arguments Otherwise {E}. Arguments Pairing {E}. Arguments Narrowed {E}. Arguments Extra {E}.

(* What all derivations of one certificate share. *)
Record context := {
  atoms_of : table;
  norm : sum -> sum;
  (* 0 for the problem's variables, more than 1 for those that a step may introduce, and else 1. *)
  class : var -> N;
  masks : trie N }.

(* The unifiers that a derivation may cite, and the variables on which they cover a solution. *)
Record goal := {
  covers : list bindings;
  on : list positive;
  (* Whether that is claimed for all other variables too. *)
  and_others : bool }.

Inductive verdict :=
| Accepted
| BadTable
| BindsOtherVariable (unifier : positive)
| IllSorted (unifier : positive)
| DoesNotSolve (unifier : positive)
| NotIdempotent (unifier : positive)
| BadStep (number : positive)
| Unfinished
| BadCounterexample
| BadClass
| NotShownMinimal (unifier : positive).

Definition atom_pair := (positive * positive)%type.

Record branch := Branch {
  facts : trie sum;
  next : positive;
  excluded : list atom_pair;
  made_rigid : list positive }.

Inductive case (E : Type) :=
| Equal (p : atom_pair)
| Unequal (p : atom_pair)
| Fits (x : positive) (sort : string)
(* A theory's case: the branch that each step would open for it. *)
| Opens (open : E -> option branch).

(* A step that closes its branch is a split without cases. `Go` goes on, and leaves cases due. *)
Inductive outcome (E : Type) :=
  Invalid | Split (cases : list (case E)) | Go (b : branch) (due : list (case E)).

Arguments Equal {E}. Arguments Unequal {E}. Arguments Fits {E}. Arguments Opens {E}.
Arguments Invalid {E}. Arguments Split {E}. Arguments Go {E}.

Definition add_fact (s : sum) (b : branch) : branch :=
  Branch (put (next b) s (facts b)) (Pos.succ (next b)) (excluded b) (made_rigid b).

Definition add_facts (l : list sum) (b : branch) : branch :=
  fold_left (fun b s => add_fact s b) l b.

Definition exclude (p : atom_pair) (b : branch) : branch :=
  Branch (facts b) (next b) (p :: excluded b) (made_rigid b).

Definition make_rigid (l : list positive) (b : branch) : branch :=
  Branch (facts b) (next b) (excluded b) (l ++ made_rigid b).

Definition root (l : list sum) : branch := add_facts l (Branch Leaf 1 [] []).

Definition same_pair (p q : atom_pair) : bool :=
  if Pos.eqb (fst p) (fst q) then Pos.eqb (snd p) (snd q) else false.

Definition either_way (p q : atom_pair) : bool :=
  if same_pair p q then true else same_pair (snd p, fst p) q.

Definition among (p : atom_pair) (l : list atom_pair) : bool := existsb (either_way p) l.

Definition provided {E} (test : bool) (o : outcome E) : outcome E := if test then o else Invalid.

Fixpoint values {A} (t : trie A) (rest : list A) : list A :=
  match t with
  | Leaf => rest
  | Fork even here odd =>
    values even (match here with Some a => a :: values odd rest | None => values odd rest end)
  end.

Definition patience : nat := N.to_nat 50000.

Section Rules.
  Variable sg : signature.
  Variable cx : context.
  Context {E : Type}.
  Local Notation tb := (atoms_of cx).
  Local Notation sort_of := (sort_of_atom tb sg).

  Definition is_variable (i : positive) : bool :=
    match node_at tb i with Some (NVar _) => true | _ => false end.

  Definition rigid (b : branch) (i : positive) : bool :=
    if match node_at tb i with
       | Some (NVar x) => negb (below sg (zero_sort sg) (sort_named sg x))
       | Some (NApp f _) => negb (has_rules sg f)
       | None => false
       end
    then true else existsb (Pos.eqb i) (made_rigid b).

  (* The arguments of two applications of one symbol, side by side. *)
  Definition aligned (t u : positive) : option (string * list (sum * sum)) :=
    let? (f, ss) := app_at tb t in
    let? (g, ts) := app_at tb u in
    if String.eqb f g && Nat.eqb (length ss) (length ts) then Some (f, combine ss ts) else None.

  Definition follows (b : branch) (ps : premises) (s : sum) : bool :=
    sends (norm cx) (fun i => get i (facts b)) ps s.

  Definition derive (b : branch) (ps : premises) (s : sum) : outcome E :=
    provided (follows b ps s) (Go (add_fact s b) []).

  (* The sorts under which the atom t can be a summand of u. *)
  Definition inside (t u : positive) : list string :=
    if app_at tb t then (if below sg (sort_of t) (sort_of u) then [sort_of t] else [])
    else meets sg (sort_of t) (sort_of u).

  Definition may_equal (t u : positive) : bool :=
    match app_at tb t, app_at tb u with
    | Some _, Some _ => if aligned t u then true else false
    | None, Some _ => if inside u t then false else true
    | _, None => if inside t u then false else true
    end.

  Definition argument_of (members : list member) (at_ : positive * positive) : option sum :=
    let? m := item members (fst at_) in
    let? (_, args) := app_at tb (application m) in
    item args (snd at_).

  Definition member_holds (b : branch) (members : list member) (m : member) : bool :=
    let t := application m in
    rigid b t &&
    forallb (fun u => rigid b u || negb (below sg (sort_of t) (sort_of u))) (others m) &&
    match gather (argument_of members) (arguments m) with
    | Some args => follows b (cited m) (t :: others m ++ args)
    | None => false
    end.

  Definition cases_of (b : branch) (m : member) : list (case E) :=
    let t := application m in
    flat_map (fun u =>
      if rigid b u then (if may_equal t u then [Equal (t, u)] else [])
      else map (Fits t) (inside t u)) (others m).

  Definition cycle (b : branch) (members : list member) : outcome E :=
    if members then Invalid
    else provided (forallb (member_holds b members) members)
      (Split (flat_map (cases_of b) members)).

  (* If the pairs in `todo` were equal, two atoms would clash. *)
  Fixpoint clashes (b : branch) (fuel : nat) (seen todo : list atom_pair) : bool :=
    match fuel, todo with
    | S fuel, (t, u) :: todo =>
      if Pos.eqb t u || negb (rigid b t && rigid b u) || among (t, u) seen
      then clashes b fuel seen todo
      else if may_equal t u then
        let inner := match aligned t u with
          | Some (f, args) => if commutes sg f then [] else
            flat_map (fun arg => match arg with ([s], [t]) => [(s, t)] | _ => [] end) args
          | None => []
          end in
        clashes b fuel ((t, u) :: seen) (inner ++ todo)
      else true
    | _, _ => false
    end.

  Fixpoint odd_and_apart (b : branch) (groups : list sum) : bool :=
    match groups with
    | [] => true
    | g :: rest =>
      let later := concat rest in
      negb (Nat.even (length g)) && odd_and_apart b rest &&
      forallb (fun t => forallb (fun u =>
        if clashes b patience [] [(t, u)] then true else among (t, u) (excluded b)) later) g
    end.

  Definition pairing (b : branch) (ps : premises) (removed : sum) (groups : list sum) : bool :=
    let all := removed ++ concat groups in
    Nat.ltb (length removed) (length groups) && forallb (rigid b) all && follows b ps all &&
    odd_and_apart b groups.

  (* The names of these atoms, if they are variables that neither b nor `subject` speaks of. *)
  Definition with_arguments (i : positive) : sum :=
    i :: match app_at tb i with Some (_, args) => concat args | None => [] end.

  Definition spoken_of (b : branch) : sum :=
    concat (values (facts b) []) ++ flat_map (fun p => [fst p; snd p]) (excluded b) ++
    flat_map with_arguments (made_rigid b).

  Definition are_new (b : branch) (subject news : sum) : bool :=
    match mask_of (masks cx) (subject ++ spoken_of b) with
    | Some mask =>
      forallb (fun i => let c := class cx (name_at tb i) in
        is_variable i && N.ltb 1 c && negb (N.testbit mask c)) news
    | None => false
    end.

  Definition narrowed (b : branch) (x new : positive) : option branch :=
    if are_new b [x] [new]
    then Some (make_rigid (if rigid b x then [new] else []) (add_fact [x; new] b)) else None.

  Variable extra : branch -> E -> outcome E.
  Variable aim : goal.

  Definition binds_unknowns (b : bindings) : bool :=
    forallb (fun e => N.eqb (class cx (name_at tb (fst e))) 0) b.

  (* The term x + gamma(sigma(x)). *)
  Definition gap (sigma gamma : mapping) (x : positive) : option sum :=
    let? s := sigma x in let? t := gather gamma s in Some (reduce (x :: t)).

  Fixpoint close_gaps (gap_of : mapping) (b : branch) (listed : list (positive * premises)) :=
    match listed with
    | [] => true
    | (x, ps) :: listed =>
      match gap_of x with
      | Some s => follows b ps s && close_gaps gap_of (add_fact s b) listed
      | None => false
      end
    end.

  Definition instance b (sigma gamma : bindings) hs (listed : list (positive * premises)) : bool :=
    match image tb (norm cx) gamma hs with
    | Some h =>
      let gap_of := gap (on_leaves tb sigma) h in
      let done := index listed in
      keeps_sorts tb sg (norm cx) gamma && close_gaps gap_of b listed &&
      forallb (fun x => if get x done then true else close_gaps gap_of b [(x, [])]) (on aim) &&
      if and_others aim then binds_unknowns (sigma ++ gamma) else true
    | None => false
    end.

  Definition infer (b : branch) (s : step E) : outcome E :=
    match s with
    | Trivial ps => derive b ps []
    | Substitution ps x s =>
      provided (is_variable x && negb (existsb (Pos.eqb x) s)) (derive b ps (x :: s))
    | Sum ps s => derive b ps s
    | Decompose ps t u i =>
      match aligned t u with
      | Some (f, args) =>
        match item args i with
        | Some (l, r) =>
          provided (rigid b t && rigid b u && negb (commutes sg f) && follows b ps [t; u])
            (Go (add_fact (l ++ r) b) [])
        | None => Invalid
        end
      | None => Invalid
      end
    | Congruence t u pss =>
      match aligned t u with
      | Some (_, args) =>
        provided (all2 (fun arg ps => follows b ps (fst arg ++ snd arg)) args pss)
          (Go (add_fact [t; u] b) [])
      | None => Invalid
      end
    | Cancel ps t us => cycle b [Member ps t us []]
    | Cycle members => cycle b members
    | Clash ps t us =>
      match cycle b [Member ps t us []] with Split [] => Split [] | _ => Invalid end
    | Overlap ps t u => provided (among (t, u) (excluded b) && follows b ps [t; u]) (Split [])
    | Instance k gamma hs listed =>
      match item (covers aim) k with
      | Some sigma => provided (instance b sigma gamma hs listed) (Split [])
      | None => Invalid
      end
    | Suppose t u => Go (add_fact [t; u] b) [Unequal (t, u)]
    | Pairing ps removed groups => provided (pairing b ps removed groups) (Split [])
    | Extra e => extra b e
    | Case _ _ | Otherwise _ _ | Narrowed _ _ => Invalid
    end.

  (* A split with cases still due, and the branch that they start from. *)
  Definition frame := (branch * list (case E))%type.

  Definition push (b : branch) (cases : list (case E)) (frames : list frame) : list frame :=
    if cases then frames else (b, cases) :: frames.

  Definition without (done : case E -> bool) (cases : list (case E)) : option (list (case E)) :=
    if existsb done cases then Some (filter (fun c => negb (done c)) cases) else None.

  (* The branch that a step opens, and what remains of its split. Order does not matter here. *)
  Definition enter (f : frame) (s : step E) : option (branch * frame) :=
    let (b, cases) := f in
    match s, cases with
    | Case t u, _ =>
      let? rest := without (fun c =>
        match c with Equal p => either_way (t, u) p | _ => false end) cases in
      Some (add_fact [t; u] b, (exclude (t, u) b, rest))
    | Narrowed x new, _ =>
      let? rest := without (fun c =>
        match c with Fits y s => Pos.eqb x y && below sg s (sort_of new) | _ => false end) cases in
      let? opened := narrowed b x new in Some (opened, (b, rest))
    | Otherwise t u, Unequal p :: rest =>
      if same_pair (t, u) p then Some (exclude p b, (b, rest)) else None
    | Extra e, Opens open :: rest => let? opened := open e in Some (opened, (b, rest))
    | _, _ => None
    end.

  Fixpoint run (n : positive) (current : option branch) (frames : list frame)
      (steps : list (step E)) : verdict :=
    match steps, current, frames with
    | [], None, [] => Accepted
    | [], _, _ => Unfinished
    | s :: steps, Some b, _ =>
      match infer b s with
      | Invalid => BadStep n
      | Go next cases => run (Pos.succ n) (Some next) (push b cases frames) steps
      | Split cases => run (Pos.succ n) None (push b cases frames) steps
      end
    | s :: steps, None, f :: frames =>
      match enter f s with
      | Some (opened, (b, cases)) => run (Pos.succ n) (Some opened) (push b cases frames) steps
      | None => BadStep n
      end
    | _ :: _, None, [] => BadStep n
    end.

  Definition replay (first : list sum) : list (step E) -> verdict := run 1 (Some (root first)) [].
End Rules.
