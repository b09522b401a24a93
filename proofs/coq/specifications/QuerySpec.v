(* When a query holds of a protocol: secrecy, reachability and correspondences. *)

From Coq Require Import String List.
From Xorcert Require Import Spec ProcessSpec.
Import ListNotations.

Inductive formula :=
(* `event(e(M)) ==> before`, or `inj-event`. Unless it is nested, `before` is `Always`. *)
| Happened (injective : bool) (event : string) (arguments : list term) (before : formula)
| Knows (message : term) (phase : nat)
| Sent (channel message : term) (phase : nat)
| Stored (table : string) (row : list term) (phase : nat)
| Equal (left right : term)
| Different (left right : term)
| Both (left right : formula)
| Either (left right : formula)
| Always
| Never.

(* Secrecy and reachability have the conclusion `Never`. *)
Record query := { premises : list formula; conclusion : formula }.

Fixpoint variables_in (t : term) : list var :=
  match t with
  | T0 => []
  | V x => [x]
  | App _ args => flat_map variables_in args
  | s +' t => variables_in s ++ variables_in t
  end.

Fixpoint terms_in (f : formula) : list term :=
  match f with
  | Happened _ _ args before => args ++ terms_in before
  | Knows m _ => [m]
  | Stored _ row _ => row
  | Sent s t _ | Equal s t | Different s t => [s; t]
  | Both f g | Either f g => terms_in f ++ terms_in g
  | Always | Never => []
  end.

Definition universal (q : query) : list var :=
  flat_map variables_in (flat_map terms_in (premises q)).

(* Where a part stands in a formula. *)
Definition position := list nat.

Section Queries.
  Variables (A : algebra) (P : protocol).

  Definition is_event (sigma : sub) (e : string) (args : list term) (s : step) : Prop :=
    exists ms, act s = Happens e ms /\ Forall2 (same A) (map (subst sigma) args) ms.

  (* An injective event at a position must be at a place that `may_use` permits. *)
  Fixpoint satisfied (may_use : position -> place -> Prop) (here : position) (past : list step)
      (sigma : sub) (f : formula) : Prop :=
    match f with
    | Happened injective e args before =>
      exists later s earlier, past = later ++ s :: earlier /\ is_event sigma e args s /\
        (injective = true -> may_use here (at_place (mover s))) /\
        satisfied may_use (0 :: here) (s :: earlier) sigma before
    | Knows m n => knows A P past n (subst sigma m)
    | Sent c m n =>
      (exists s d k overheard, In s past /\ act s = Sends d k overheard /\ phase (mover s) = n /\
        same A (subst sigma c) d /\ same A (subst sigma m) k) \/
      passive P = false /\ knows A P past n (subst sigma c) /\ knows A P past n (subst sigma m)
    | Stored table row n =>
      exists ms, stored past n table ms /\ Forall2 (same A) (map (subst sigma) row) ms
    | Equal s t => same A (subst sigma s) (subst sigma t)
    | Different s t => ~ same A (subst sigma s) (subst sigma t)
    | Both f g =>
      satisfied may_use (0 :: here) past sigma f /\ satisfied may_use (1 :: here) past sigma g
    | Either f g =>
      satisfied may_use (0 :: here) past sigma f \/ satisfied may_use (1 :: here) past sigma g
    | Always => True
    | Never => False
    end.

  (* The premises hold, and the injective ones among them happened at these places: their ends. *)
  Fixpoint met (past : list step) (sigma : sub) (fs : list formula) (ends : list place) : Prop :=
    match fs with
    | [] => ends = []
    | Happened true e args Always :: fs =>
      exists s others, In s past /\ is_event sigma e args s /\
        ends = at_place (mover s) :: others /\ met past sigma fs others
    | f :: fs => satisfied (fun _ _ => True) [] past sigma f /\ met past sigma fs ends
    end.

  (* As soon as the premises hold in a run, so does the conclusion, for some values of its own
     variables. Throughout the run, no event serves one `inj-event` of it for different ends. *)
  Definition holds (q : query) : Prop :=
    forall whole, run A P whole ->
    exists serves : list place -> position -> place -> Prop,
      (forall ends others here p, serves ends here p -> serves others here p -> ends = others) /\
      forall later past sigma ends, whole = later ++ past -> run A P past ->
        allowed A sigma -> met past sigma (premises q) ends ->
        exists tau, allowed A tau /\ (forall x, In x (universal q) -> same A (tau x) (sigma x)) /\
          satisfied (serves ends) [] past tau (conclusion q).
End Queries.
