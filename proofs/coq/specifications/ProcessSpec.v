(* The runs of a process against an attacker, in a core of ProVerif's language.

   Macros are expanded, and each destructor, pattern and condition has become a `Match`. So terms
   hold only constructors, and never fail. *)

From Coq Require Import Ascii String List.
From Xorcert Require Import Spec TheorySpec.
Import ListNotations.

Inductive process :=
| Stop
| Parallel (parts : list process)
| Replicate (next : process)
| Phase (number : nat) (next : process)
| New (x : var) (next : process)
| Input (channel : term) (x : var) (next : process)
| Output (channel message : term) (next : process)
| Event (name : string) (arguments : list term) (next : process)
| Insert (table : string) (row : list term) (next : process)
(* Binds xs so that the tests hold. If no values do that, `otherwise` runs. *)
| Match (xs : list var) (tests : equations) (next otherwise : process)
(* Binds xs to a row. `next` begins with the row's tests, and is at `Unfit` if they fail. *)
| Get (table : string) (xs : list var) (next otherwise : process)
| Unfit.

(* These let a process be written from the top down. *)
Definition Test xs tests otherwise next := Match xs tests next otherwise.
Definition Lookup table xs otherwise next := Get table xs next otherwise.
Notation "first >> next" := (first next) (at level 90, right associativity, only parsing).

(* A public name, constructor or destructor. The first patterns that match its arguments give the
   result, and with `None` it fails. *)
Definition operation := list (list term * option term).

(* The attacker has names of his own in each of the `types`. If `passive`, he sends nothing. *)
Record protocol := {
  types : list sort; operations : list operation; passive : bool; main : process }.

(* When messages are the same, and which have a sort. Without sorts, each has all. *)
Record algebra := { same : term -> term -> Prop; of_sort : term -> sort -> Prop }.

Definition unsorted (same : term -> term -> Prop) : algebra :=
  {| same := same; of_sort := fun _ _ => True |}.

Definition in_theory (th : theory) : algebra :=
  {| same := equal th; of_sort := fun m s => exists t, equal th m t /\ has_sort th t s |}.

(* Names are constants that no model can spell. There is no end of them, in any sort. *)
Definition new_name (n : string) : term := C (String "#" n).
Definition attacker_name (n : string) : term := C (String "@" n).

Fixpoint symbols (t : term) : list string :=
  match t with
  | App f args => f :: flat_map symbols args
  | s +' t => symbols s ++ symbols t
  | _ => []
  end.

(* Where something happens: the branches that lead to it from the top of the main process, and the
   copy of each replication among them. Both lists begin with the innermost. *)
Record place := { branches : list nat; sessions : list nat }.

Definition branch (i : nat) (p : place) : place :=
  {| branches := i :: branches p; sessions := sessions p |}.

Definition copy (i : nat) (p : place) : place :=
  {| branches := 0 :: branches p; sessions := i :: sessions p |}.

Definition values := list (var * term).

Definition value (vs : values) : term -> term := subst (bind vs).

Record thread := Thread { at_place : place; phase : nat; bound : values; code : process }.

Inductive action :=
| Silent
| Sends (channel message : term) (overheard : bool)
| Happens (event : string) (arguments : list term)
| Inserts (table : string) (row : list term).

(* A thread acts, binds more variables, and goes on in one of its branches. *)
Record step := Step { mover : thread; act : action; taken : nat; binds : values; rest : process }.

Definition after (s : step) : thread :=
  let t := mover s in
    Thread (branch (taken s) (at_place t)) (phase t) (binds s ++ bound t) (rest s).

Section Runs.
  Variables (A : algebra) (P : protocol).

  Definition allowed (sigma : sub) : Prop := forall x, of_sort A (sigma x) (sort_of x).

  Definition chosen (xs : list var) (vs : values) : Prop :=
    map fst vs = xs /\ forall x m, In (x, m) vs -> of_sort A m (sort_of x).

  (* With more values for xs, the sides of each test are the same. *)
  Definition passes (old : values) (xs : list var) (tests : equations) (new : values) : Prop :=
    chosen xs new /\
    forall s t, In (s, t) tests -> same A (value (new ++ old) s) (value (new ++ old) t).

  Definition fails old xs tests : Prop := forall new, ~ passes old xs tests new.

  Inductive unfit : values -> process -> Prop :=
  | unfit_here vs : unfit vs Unfit
  | unfit_then vs xs tests new p q :
      passes vs xs tests new -> unfit (new ++ vs) p -> unfit vs (Match xs tests p q)
  | unfit_else vs xs tests p q : fails vs xs tests -> unfit vs q -> unfit vs (Match xs tests p q).

  (* The attacker *)

  Definition matches (patterns ms : list term) (sigma : sub) : Prop :=
    allowed sigma /\ Forall2 (same A) (map (subst sigma) patterns) ms.

  Inductive gives : operation -> list term -> term -> Prop :=
  | by_first patterns result later ms sigma :
      matches patterns ms sigma -> gives ((patterns, Some result) :: later) ms (subst sigma result)
  | by_later patterns result later ms m : (forall sigma, ~ matches patterns ms sigma) ->
      gives later ms m -> gives ((patterns, result) :: later) ms m.

  (* What he can compute in phase n, after the steps in `past`. *)
  Inductive knows (past : list step) (n : nat) : term -> Prop :=
  | by_hearing s c m : In s past -> act s = Sends c m true -> phase (mover s) <= n -> knows past n m
  | by_inventing name :
    In (sort_of (String "@" name)) (types P) -> knows past n (attacker_name name)
  | by_computing op ms m : In op (operations P) -> (forall a, In a ms -> knows past n a) ->
      gives op ms m -> knows past n m
  | by_sameness m m' : knows past n m -> same A m m' -> knows past n m'.

  (* The process *)

  (* The threads so far. `Parallel`, `Replicate` and `Phase` start theirs without a step. *)
  Inductive started (past : list step) : thread -> Prop :=
  | at_start : started past (Thread {| branches := []; sessions := [] |} 0 [] (main P))
  | by_step s : In s past -> started past (after s)
  | as_part p n vs parts i part : started past (Thread p n vs (Parallel parts)) ->
      nth_error parts i = Some part -> started past (Thread (branch i p) n vs part)
  | as_copy p n vs next i :
      started past (Thread p n vs (Replicate next)) -> started past (Thread (copy i p) n vs next)
  | in_phase p n vs later next : started past (Thread p n vs (Phase later next)) -> n <= later ->
      started past (Thread (branch 0 p) later vs next).

  (* A thread takes one step at most, and none once a later phase has begun. *)
  Definition ready (past : list step) (t : thread) : Prop :=
    started past t /\
    forall s, In s past -> at_place (mover s) <> at_place t /\ phase (mover s) <= phase t.

  Definition fresh (past : list step) (name : string) : Prop :=
    forall s x m, In s past -> In (x, m) (binds s) -> ~ In (String "#" name) (symbols m).

  Definition stored (past : list step) (n : nat) (table : string) (row : list term) : Prop :=
    exists s, In s past /\ act s = Inserts table row /\ phase (mover s) <= n.

  (* What a thread in phase n with the values vs can do, by itself or with the attacker: from its
     code, the action, the branch that it takes, what it binds, and the code that is left. *)
  Inductive can (past : list step) (n : nat) (vs : values) :
    process -> action -> nat -> values -> process -> Prop :=
  | can_create x p name : fresh past name -> sort_of (String "#" name) = sort_of x ->
      can past n vs (New x p) Silent 0 [(x, new_name name)] p
  | can_read c x p m : passive P = false -> knows past n (value vs c) -> knows past n m ->
      of_sort A m (sort_of x) -> can past n vs (Input c x p) Silent 0 [(x, m)] p
  | can_write c m p : knows past n (value vs c) ->
      can past n vs (Output c m p) (Sends (value vs c) (value vs m) true) 0 [] p
  | can_mark e args p : can past n vs (Event e args p) (Happens e (map (value vs) args)) 0 [] p
  | can_insert t row p : can past n vs (Insert t row p) (Inserts t (map (value vs) row)) 0 [] p
  | can_pass xs tests p q new :
      passes vs xs tests new -> can past n vs (Match xs tests p q) Silent 0 new p
  | can_fail xs tests p q : fails vs xs tests -> can past n vs (Match xs tests p q) Silent 1 [] q
  | can_fetch t xs p q row new : stored past n t row -> chosen xs new ->
      Forall2 (same A) row (map snd new) -> can past n vs (Get t xs p q) Silent 0 new p
  | can_miss t xs p q :
      (forall row, stored past n t row -> exists new, chosen xs new /\
        Forall2 (same A) row (map snd new) /\ unfit (new ++ vs) p) ->
      can past n vs (Get t xs p q) Silent 1 [] q.

  (* A run lists its steps, the latest first. *)
  Inductive run : list step -> Prop :=
  | no_step : run []
  | one_step past t a i new p : run past -> ready past t ->
      can past (phase t) (bound t) (code t) a i new p -> run (Step t a i new p :: past)
  (* One thread reads what another writes. The attacker may listen, if he knows the channel. *)
  | two_steps past t u c m p d x q message overheard :
      run past -> ready past t -> ready past u -> at_place t <> at_place u -> phase t = phase u ->
      code t = Output c m p -> code u = Input d x q ->
      same A (value (bound t) c) (value (bound u) d) -> same A (value (bound t) m) message ->
      of_sort A message (sort_of x) ->
      (overheard = true -> knows past (phase t) (value (bound t) c)) ->
      run (Step u Silent 0 [(x, message)] q ::
           Step t (Sends (value (bound t) c) (value (bound t) m) overheard) 0 [] p :: past).
End Runs.
