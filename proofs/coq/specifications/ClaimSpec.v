(* Horn programs with `=`, `dif` and assumed predicates, and what can be claimed of them: secrecy,
   correspondence and injective correspondence.

   In a protocol's clauses the assumed facts are the events that have happened, as with ProVerif's
   `begin`. They have no clause, and a claim is about every set of them. A variable that is left in
   a term acts as one more constant of its sort, so each sort has endless values. *)

From Coq Require Import String List.
From Xorcert Require Import Spec HornSpec.
Import ListNotations.

Definition Equals (s t : term) : literal := Literal "=" [s; t].

(* No file can spell a name with a space, so a program may have a `dif` of its own. *)
Definition Dif (s t : term) : literal := Literal "dif " [s; t].

Definition facts := literal -> Prop.

Definition no_facts : facts := fun _ => False.

Fixpoint term_variables (t : term) : list var :=
  match t with
  | T0 => []
  | V x => [x]
  | App _ args => flat_map term_variables args
  | s +' t => term_variables s ++ term_variables t
  end.

Definition query_variables : list literal -> list var :=
  flat_map (fun l : literal => let (_, args) := l in flat_map term_variables args).

(* One side of a disjunction after `==>`. Each of `begins` identifies one of its inj-events. *)
Record alternative := Alternative { demanded : list literal; begins : list term }.

(* `end_event` identifies the inj-event before `==>`. With no alternative, the claim is secrecy. *)
Record claim := {
  assumed : list (string * nat);
  axioms : list clause;
  conclusion : list alternative;
  end_event : term }.

Section Claims.
  (* These are `eqv` and `any_substitution`, or a theory's `equal` and `well_sorted`. *)
  Variable same : term -> term -> Prop.
  Variable allowed : sub -> Prop.

  (* What holds without any clause. *)
  Inductive given (events : facts) : literal -> Prop :=
  | given_equals s t : same s t -> given events (Equals s t)
  | given_dif s t : ~ same s t -> given events (Dif s t)
  | given_fact p ss ts : events (Literal p ss) -> Forall2 same ss ts -> given events (Literal p ts).

  (* The least model. *)
  Inductive derives (program : list clause) (events : facts) : literal -> Prop :=
  | from_given l : given events l -> derives program events l
  | from_clause head body sigma : In (head :- body) program -> allowed sigma ->
      (forall goal, In goal body -> derives program events (instance sigma goal)) ->
      derives program events (instance sigma head)
  | from_equals p ss ts : Forall2 same ss ts ->
      derives program events (Literal p ss) -> derives program events (Literal p ts).

  Definition reaches program (events : facts) (query : list literal) (sigma : sub) : Prop :=
    allowed sigma /\ forall goal, In goal query -> derives program events (instance sigma goal).

  (* The query follows from a program that assumes nothing. *)
  Definition reachable program query : Prop := exists sigma, reaches program no_facts query sigma.

  (* The facts are of the assumed predicates, and satisfy the axioms. *)
  Definition possible (c : claim) (events : facts) : Prop :=
    (forall p args, events (Literal p args) -> In (p, length args) (assumed c)) /\
    forall head body sigma, In (head :- body) (axioms c) -> allowed sigma ->
      (forall goal, In goal body -> given events (instance sigma goal)) ->
      given events (instance sigma head).

  (* `not attacker(s)`, or `not event(e)`. *)
  Definition secrecy program query (c : claim) : Prop :=
    forall events sigma, possible c events -> ~ reaches program events query sigma.

  (* The alternative holds under tau, which may choose the variables that the query lacks. *)
  Definition fulfils (events : facts) query (sigma : sub) (a : alternative) (tau : sub) : Prop :=
    allowed tau /\ (forall x, In x (query_variables query) -> tau x = sigma x) /\
    forall goal, In goal (demanded a) -> given events (instance tau goal).

  (* `event(e) ==> event(b) && ... || ...` *)
  Definition correspondence program query (c : claim) : Prop :=
    forall events sigma, possible c events -> reaches program events query sigma ->
    exists a tau, In a (conclusion c) /\ fulfils events query sigma a tau.

  (* `inj-event(e) ==> inj-event(b) && ... || ...`. Think of `all` as the events of a whole run, and
     of `events` as those up to some moment. No begin event has two owners, and an end event owns
     the begin events that justify it. *)
  Definition injective_correspondence program query (c : claim) : Prop :=
    forall all, possible c all -> exists owner : term -> term -> Prop,
      (forall b b' e e', owner b e -> owner b' e' -> same b b' -> same e e') /\
      forall (events : facts) sigma, (forall l, events l -> all l) -> possible c events ->
        reaches program events query sigma ->
        exists a tau, In a (conclusion c) /\ fulfils events query sigma a tau /\
          forall b, In b (begins a) -> owner (subst tau b) (subst sigma (end_event c)).
End Claims.
