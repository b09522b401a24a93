(* What the checker needs of a theory: a model on numbers in which equality is exactly its own. *)

From Coq Require Import Bool NArith String List.
From Xorcert Require Import Spec Model Algebra Signature.
Import ListNotations.
Local Open Scope N_scope.

Record semantics := {
  symbol : meaning;
  equiv : term -> term -> Prop;
  allowed : sub -> Prop }.

(* The values that some well-sorted substitution gives to the variables. *)
Definition fine (sg : signature) (m : semantics) (rho : valuation) : Prop :=
  sorted sg rho /\ exists theta, forall x, rho x = ev (symbol m) generic (theta x).

Record lawful (sg : signature) (m : semantics) : Prop := {
  sorts_ordered : ordered sg;
  symbol_fits f vs : fits sg (symbol m f vs) (sort_named sg f);
  symbol_commutes f us vs : In us (orders sg f vs) -> symbol m f us = symbol m f vs;
  symbol_free f vs : has_rules sg f = false -> symbol m f vs = atom sg f vs;
  equiv_sound rho s t : fine sg m rho -> equiv m s t -> ev (symbol m) rho s = ev (symbol m) rho t;
  equiv_complete s t : ev (symbol m) generic s = ev (symbol m) generic t -> equiv m s t;
  allowed_sound rho sigma :
    fine sg m rho -> allowed m sigma -> sorted sg (under (symbol m) rho sigma);
  allowed_complete sigma : sorted sg (under (symbol m) generic sigma) -> allowed m sigma }.

Lemma generic_fine sg m : lawful sg m -> fine sg m generic.
Proof. intro laws. split; [apply generic_sorted, laws | now exists V]. Qed.

Lemma under_fine sg m rho sigma :
  fine sg m rho -> sorted sg (under (symbol m) rho sigma) -> fine sg m (under (symbol m) rho sigma).
Proof.
  intros (_ & theta & same) ?. split; [assumption|]. exists (fun x => subst theta (sigma x)).
  intro x. symmetry. now apply ev_subst.
Qed.

(* One sort, and no commutative symbol. `special` marks the symbols that are not free. *)
Definition one_sort (special : string -> bool) : signature :=
  {| sort_named := fun _ => EmptyString; below := fun _ _ => true;
     closed := [EmptyString]; zero_sort := EmptyString; lower := [];
     commutes := fun _ => false; has_rules := special |}.

Lemma one_sort_lawful special app (eq : term -> term -> Prop) :
  (forall f vs, special f = false -> app f vs = 2 ^ app_place f vs) ->
  (forall rho s t, eq s t -> ev app rho s = ev app rho t) ->
  (forall s t, ev app generic s = ev app generic t -> eq s t) ->
  lawful (one_sort special) {| symbol := app; equiv := eq; allowed := fun _ => True |}.
Proof.
  assert (all : forall v s, fits (one_sort special) v s).
  { intros. right. right. exists EmptyString. repeat split. now left. }
  intros. split; cbn [symbol equiv allowed]; auto.
  - split; auto.
  - now intros f us vs [->|[]].
  - intros rho sigma _ _ x. apply all.
Qed.
