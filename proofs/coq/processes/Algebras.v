(* The algebras in which the translation is sound: a model's symbols are kept apart from those that
   stand for names, so that each of those can be replaced at will. *)

From Coq Require Import Ascii Bool NArith String List.
From Xorcert Require Import Spec TheorySpec Model Algebra Signature Semantics ProcessSpec QuerySpec.
From Xorcert Require Import Messages.
Import ListNotations.

(* The symbols of a model. The translation's own begin with a dollar. *)
Definition plain (f : string) : bool :=
  match f with
  | String c _ => negb (Ascii.eqb c "$" || Ascii.eqb c "#" || Ascii.eqb c "@")
  | EmptyString => true
  end.

Definition plain_term (t : term) : bool := each plain (symbols t).

Fixpoint replace (h : string -> list term -> term) (t : term) : term :=
  match t with
  | App f args => h f (map (replace h) args)
  | s +' t => replace h s +' replace h t
  | _ => t
  end.

Record gentle (A : algebra) (h : string -> list term -> term) : Prop := {
  keeps_plain f args : plain f = true -> h f args = App f args;
  keeps_sort f args : exists g us, h f args = App g us /\ sort_of g = sort_of f;
  keeps_same f ss ts : Forall2 (same A) ss ts -> same A (h f ss) (h f ts) }.

Record roomy (A : algebra) : Prop := {
  roomy_laws : laws A;
  same_or_not s t : same A s t \/ ~ same A s t;
  top_sorted m : of_sort A m "Msg"%string;
  apart f g ss ts : plain f = false -> plain g = false ->
    same A (App f ss) (App g ts) -> f = g /\ Forall2 (same A) ss ts;
  spelling : exists spell : term -> string, (forall s t, same A s t -> spell s = spell t) /\
    forall g, plain g = false -> spell (C g) = g;
  replace_same h s t : gentle A h -> same A s t -> same A (replace h s) (replace h t);
  replace_sorted h m s : gentle A h -> of_sort A m s -> of_sort A (replace h m) s }.

Lemma replace_agree h k t :
  (forall f args, In f (symbols t) -> h f args = k f args) -> replace h t = replace k t.
Proof.
  induction t as [| |f args IH|] using term_induction; cbn [symbols replace In]; intro E; auto.
  - rewrite E by auto. f_equal. apply map_ext_in. rewrite Forall_forall in IH. intros a inside.
    apply IH; [assumption|]. intros. apply E. right. apply in_flat_map. eauto.
  - f_equal; auto using in_or_app.
Qed.

Lemma replace_subst A h sigma t : gentle A h -> plain_term t = true ->
  replace h (subst sigma t) = subst (fun x => replace h (sigma x)) t.
Proof.
  intros G H. assert (E := each_true _ _ H). clear H.
  induction t as [| |f args IH|] using term_induction; cbn [symbols replace subst In] in *; auto.
  - rewrite (keeps_plain _ _ G), map_map by auto. f_equal. apply map_ext_in.
    rewrite Forall_forall in IH. intros a inside. apply IH; [assumption|]. intros. apply E. right.
    apply in_flat_map. eauto.
  - f_equal; auto using in_or_app.
Qed.

Lemma replace_argument A h f before after s t : laws A -> gentle A h ->
  same A (replace h s) (replace h t) ->
  same A (replace h (App f (before ++ s :: after))) (replace h (App f (before ++ t :: after))).
Proof.
  intros L G ?. apply G. rewrite !map_app.
  apply Forall2_app; [|constructor; [assumption|]]; apply Forall2_maps; intros; now apply same_refl.
Qed.

Lemma replace_eqv A h s t : laws A -> gentle A h -> s == t -> same A (replace h s) (replace h t).
Proof.
  intros L G. induction 1; try (apply (same_xor _ L); solve [constructor]).
  - now apply (same_sym _ L).
  - eapply (same_trans _ L); eassumption.
  - now apply (same_plus _ L).
  - now apply replace_argument.
Qed.

Section Lawful.
  Variables (A : algebra) (sg : signature) (app : meaning) (ok : sub -> Prop).
  Hypothesis model : lawful sg {| symbol := app; equiv := same A; Semantics.allowed := ok |}.
  Hypothesis unused : forall f, plain f = false -> has_rules sg f = false /\ commutes sg f = false.
  Local Notation val := (ev app generic).

  Let sound s t : same A s t -> val s = val t :=
    equiv_sound _ _ model _ s t (generic_fine _ _ model).

  Lemma lawful_decided s t : same A s t \/ ~ same A s t.
  Proof.
    destruct (N.eq_dec (val s) (val t)); [left; now apply (equiv_complete _ _ model) | auto].
  Qed.

  Lemma own_value f args :
    plain f = false -> val (App f args) = N.pow 2 (app_place f (map val args)).
  Proof.
    intros [none ordered]%unused. cbn [ev]. rewrite (symbol_free _ _ model f _ none : app _ _ = _).
    unfold atom, Signature.place, order. now rewrite ordered.
  Qed.

  Lemma lawful_apart f g ss ts : plain f = false -> plain g = false ->
    same A (App f ss) (App g ts) -> f = g /\ Forall2 (same A) ss ts.
  Proof.
    intros ? ? E%sound. rewrite !own_value in E by assumption.
    apply power_inj, app_place_inj in E as [? E]. split; [assumption|]. revert ts E.
    induction ss; intros [] [=]; constructor; [now apply (equiv_complete _ _ model) | auto].
  Qed.

  Lemma lawful_spelling : exists spell : term -> string,
    (forall s t, same A s t -> spell s = spell t) /\ forall g, plain g = false -> spell (C g) = g.
  Proof.
    exists (fun t => name_of (N.log2 (val t))). split; [now intros s t ->%sound|].
    intros. unfold C. rewrite own_value, N.log2_pow2 by (easy || apply N.le_0_l). apply name_of_app.
  Qed.
End Lawful.

Theorem free_roomy : roomy (unsorted eqv).
Proof.
  assert (M := one_sort_lawful (fun _ => false) (fun f vs => N.pow 2 (app_place f vs)) eqv
    (fun _ _ _ => eq_refl) (ev_sound _) eval_complete).
  split; [exact free_laws | | constructor | | | | constructor].
  - exact (lawful_decided (unsorted eqv) _ _ _ M).
  - now apply (lawful_apart (unsorted eqv) _ _ _ M).
  - now apply (lawful_spelling (unsorted eqv) _ _ _ M).
  - intros h s t. apply replace_eqv, free_laws.
Qed.
