(* The checker of whole certificates: answers, their minimality, and refutations. *)

From Coq Require Import Bool PeanoNat NArith String List.
From Xorcert Require Import Spec Model Sums Signature Table Checker.
Import ListNotations.

(* Some unifiers, by number, and the image that they all give to each probe. *)
Definition family := (list positive * list sum)%type.

Record classification (E : Type) := Classify {
  probes : list sum;
  families : list family;
  (* A general family, a special one, and the derivation that the first does not match it. *)
  unmatched : list (positive * positive * list (step E)) }.

Arguments Classify {E}. Arguments probes {E}. Arguments families {E}. Arguments unmatched {E}.

Inductive task (E : Type) :=
| Solves
| Covers (all_variables : bool) (derivation : list (step E))
| Minimal (parts : list (classification E))
| FailsEquation (unifier equation : positive) (leftover : sum) (derivation : list (step E))
| LeavesSort (unifier x : positive) (derivation : list (step E))
| MovesTwice (unifier x : positive) (leftover : sum) (derivation : list (step E))
| Misses (example : positive) (derivations : list (list (step E))).

Arguments Solves {E}. Arguments Covers {E}. Arguments Minimal {E}. Arguments FailsEquation {E}.
Arguments LeavesSort {E}. Arguments MovesTwice {E}. Arguments Misses {E}.

Record certificate (L E : Type) := {
  atom_table : table;
  normal_forms : list (identity L);
  (* How many atoms need a mask. Most answers need none. *)
  masked : N;
  unknowns : list positive;
  (* The variables that steps may introduce, each with a number of its own. *)
  auxiliary : list (positive * positive);
  sides : list (sum * sum);
  unifiers : list (bindings * hints);
  (* Solutions that the unifiers miss. *)
  examples : list (bindings * hints);
  (* Sends variables to constants. Any will do: they need not even be new. *)
  freezing : bindings * hints;
  tasks : list (task E) }.

Arguments atom_table {L E}. Arguments normal_forms {L E}. Arguments masked {L E}.
Arguments unknowns {L E}. Arguments auxiliary {L E}. Arguments sides {L E}.
Arguments unifiers {L E}. Arguments examples {L E}. Arguments freezing {L E}. Arguments tasks {L E}.

Definition then_ (first : verdict) (second : unit -> verdict) : verdict :=
  match first with Accepted => second tt | _ => first end.

Notation "first ;; second" := (then_ first (fun _ => second)) (at level 100, right associativity).

Definition demand (test : bool) (otherwise : verdict) : verdict :=
  if test then Accepted else otherwise.

Fixpoint each {A} (test : positive -> A -> verdict) (k : positive) (l : list A) : verdict :=
  match l with [] => Accepted | a :: l => test k a ;; each test (Pos.succ k) l end.

Definition with_some {A} (o : option A) (otherwise : verdict) (test : A -> verdict) : verdict :=
  match o with Some a => test a | None => otherwise end.

Definition set_of : list positive -> N := fold_right (fun k set => N.setbit set (Npos k)) 0%N.

Definition set_at (sets : trie N) (k : positive) : N :=
  match get k sets with Some set => set | None => 0%N end.

Fixpoint numbers {A} (k : positive) (l : list A) : list positive :=
  match l with [] => [] | _ :: l => k :: numbers (Pos.succ k) l end.

Section Check.
  Context {L E : Type}.
  Variable sg : signature.
  Variable law : table -> (sum -> sum) -> L -> option (positive * sum).
  Variable extra : context -> branch -> E -> outcome E.
  Variable c : certificate L E.
  Local Notation tb := (atom_table c).

  Definition class_of : var -> N :=
    let own := index (map (fun i => (key (name_at tb i), tt)) (unknowns c)) in
    let new := index (map (fun e => (key (name_at tb (fst e)), snd e)) (auxiliary c)) in
    fun x =>
      if get (key x) own then 0%N
      else match get (key x) new with Some n => Npos (Pos.succ n) | None => 1%N end.

  Section Tasks.
    Variable cx : context.
    (* What each unifier, and then what freezing, does to atoms. *)
    Variable images : list (option mapping).
    Variable frozen : mapping.

    Definition image_of (u : bindings * hints) : option mapping :=
      image tb (norm cx) (fst u) (snd u).

    Definition nth_image (k : positive) : option mapping := let? h := item images k in h.

    Definition solution (k : positive) (sigma : bindings) (h : mapping) : verdict :=
      demand (keeps_sorts tb sg (norm cx) sigma) (IllSorted k) ;;
      demand (forallb (fun e => sends (norm cx) h (fst e ++ snd e) []) (sides c)) (DoesNotSolve k).

    Definition check_unifier (k : positive) (u : bindings * hints) : verdict :=
      with_some (image_of u) BadTable (fun h =>
        demand (binds_unknowns cx (fst u)) (BindsOtherVariable k) ;; solution k (fst u) h ;;
        demand (forallb (fun e => sends (norm cx) h (snd e) (snd e)) (fst u)) (NotIdempotent k)).

    Fixpoint frozen_facts (pairs : list (sum * sum)) : option (list sum) :=
      match pairs with
      | [] => Some []
      | (pattern, subject) :: pairs =>
        let? s := gather frozen subject in
        let? rest := frozen_facts pairs in
        match mask_of (masks cx) s with Some 0%N => Some ((pattern ++ s) :: rest) | _ => None end
      end.

    (* No substitution turns each pattern into its subject. *)
    Definition no_match (pairs : list (sum * sum)) (steps : list (step E)) : verdict :=
      with_some (frozen_facts pairs) BadCounterexample (fun first =>
        replay sg cx (extra cx) {| covers := []; on := []; and_others := false |} first steps).

    Definition values_of (sigma : bindings) : list sum :=
      let h := on_leaves tb sigma in
      map (fun x => match h x with Some s => s | None => [] end) (unknowns c).

    Definition agrees (ps : list sum) (f : family) : bool :=
      forallb (fun k =>
        match nth_image k with Some h => all2 (sends (norm cx) h) ps (snd f) | _ => false end)
        (fst f).

    Definition check_part (part : classification E) : verdict :=
      demand (match mask_of (masks cx) (concat (probes part)) with
              | Some (0 | 1)%N => true
              | _ => false
              end
        && forallb (agrees (probes part)) (families part)) BadClass ;;
      each (fun _ '(general, special, steps) =>
        with_some (item (families part) general) BadClass (fun g =>
        with_some (item (families part) special) BadClass (fun s =>
          no_match (combine (snd g) (snd s)) steps))) 1 (unmatched part).

    (* For each unifier, the set of those that are shown to be no instance of it. *)
    Definition settle (settled : trie N) (part : classification E) : trie N :=
      fold_left (fun settled '(general, special, _) =>
        match item (families part) general, item (families part) special with
        | Some g, Some s =>
          let set := set_of (fst s) in
          fold_left (fun settled k => put k (N.lor set (set_at settled k)) settled) (fst g) settled
        | _, _ => settled
        end) (unmatched part) settled.

    Definition check_task (t : task E) : verdict :=
      match t with
      | Solves => each check_unifier 1 (unifiers c)
      | Covers all steps =>
        demand (if auxiliary c then true else negb all) BadTable ;;
        replay sg cx (extra cx)
          {| covers := map fst (unifiers c); on := unknowns c; and_others := all |}
          (map (fun e => fst e ++ snd e) (sides c)) steps
      | Minimal parts =>
        each (fun _ => check_part) 1 parts ;;
        let settled := fold_left settle parts Leaf in
        let everyone := set_of (numbers 1 (unifiers c)) in
        each (fun k _ => demand (N.eqb (N.ldiff everyone (N.setbit (set_at settled k) (Npos k))) 0)
          (NotShownMinimal k)) 1 (unifiers c)
      | FailsEquation k n leftover steps =>
        with_some (nth_image k) BadCounterexample (fun h =>
        with_some (item (sides c) n) BadCounterexample (fun e =>
          demand (sends (norm cx) h (fst e ++ snd e) leftover) BadCounterexample ;;
          no_match [([], leftover)] steps))
      | LeavesSort k x steps =>
        with_some (item (unifiers c) k) BadCounterexample (fun u =>
        with_some (on_leaves tb (fst u) x) BadCounterexample (fun s => no_match [([x], s)] steps))
      | MovesTwice k x leftover steps =>
        with_some (item (unifiers c) k) BadCounterexample (fun u =>
        with_some (nth_image k) BadCounterexample (fun h =>
        with_some (on_leaves tb (fst u) x) BadCounterexample (fun s =>
          demand (sends (norm cx) h (x :: s) leftover) BadCounterexample ;;
          no_match [([], leftover)] steps)))
      | Misses k derivations =>
        with_some (item (examples c) k) BadCounterexample (fun theta =>
        with_some (image_of theta) BadTable (fun h =>
          solution k (fst theta) h ;;
          let subjects := values_of (fst theta) in
          each (fun n u => with_some (item derivations n) Unfinished
            (no_match (combine (values_of (fst u)) subjects))) 1 (unifiers c)))
      end.
  End Tasks.

  Definition check : verdict :=
    with_some (normal_forms_by tb sg (law tb) Leaf (normal_forms c)) BadTable (fun known =>
      let class := class_of in
      let cx := {| atoms_of := tb; norm := expand known; class := class;
                   masks := all_masks tb class (masked c) |} in
      with_some (image_of cx (freezing c)) BadTable (fun frozen =>
        demand (forallb (is_variable cx) (unknowns c) &&
          keeps_sorts tb sg (norm cx) (fst (freezing c))) BadTable ;;
        let images := map (image_of cx) (unifiers c) in
        each (fun _ => check_task cx images frozen) 1 (tasks c))).
End Check.
