(* The assumed facts that a run makes true, and that they satisfy the translation's axioms. *)

From Coq Require Import Ascii Bool PeanoNat String List.
From Xorcert Require Import Spec TheorySpec HornSpec ClaimSpec Sums ProcessSpec QuerySpec.
From Xorcert Require Import Messages Algebras History Naming Translation Contexts.
Import ListNotations.

Section Assumed.
  Variables (A : algebra) (P : protocol) (G : glossary) (C : claim) (whole : list step).
  Hypotheses (R : roomy A) (is_history : history A P whole).
  Let L := roomy_laws _ R.
  Local Notation abstract := (replace (forth G whole)).

  (* The events are those that are `seen`. All else is about the whole run. *)
  Inductive marks (seen : list step) : literal -> Prop :=
  | mark_begun s e ms : In s seen -> act s = Happens e ms -> marks seen (begun e (map abstract ms))
  | mark_identified s e ms l : In s seen -> act s = Happens e ms ->
      labelled G (at_place (mover s)) = Some l ->
      marks seen (identified e (map abstract ms) (application abstract (titled l) (mover s)))
  | mark_once s l : In s whole -> labelled G (at_place (mover s)) = Some l ->
      marks seen (once (App (symbol l) (session_terms (at_place (mover s))))
        (map abstract (map snd (binds s))))
  | mark_unmatched k args :
      (forall patterns sigma, In (k, patterns) (guards C) -> ~ matches A patterns args sigma) ->
      marks seen (Literal (String "u" k) args).

  Definition events (seen : list step) : facts := fun l => is_assumed C l = true /\ marks seen l.

  Lemma events_later seen l : incl seen whole -> events seen l -> events whole l.
  Proof. intros ? [? H']. split; [assumption|]. destruct H'; econstructor; solve [eauto]. Qed.

  Lemma given_mark seen p ts : given (same A) (events seen) (Literal p ts) ->
    p <> "="%string -> p <> "dif "%string ->
    exists ss, marks seen (Literal p ss) /\ Forall2 (same A) ss ts.
  Proof. inversion 1 as [| |? ? ? []]; [easy | easy | eauto]. Qed.

  Lemma assumed_holds program seen l : is_assumed C l = true -> forall theta,
    marks seen (HornSpec.instance theta l) ->
    derives (same A) (allowed A) program (events seen) (HornSpec.instance theta l).
  Proof.
    destruct l as [p args]. intros H theta ?. eapply from_given, given_fact, (sames_refl L).
    split; [|assumption]. cbn. now rewrite map_length.
  Qed.

  Lemma unmatched_marks seen theta accept l : In l (unmatched C accept) ->
    (forall qs ts sigma, accept qs = Some ts -> ~ matches A qs (map (subst theta) ts) sigma) ->
    marks seen (HornSpec.instance theta l).
  Proof.
    intros ([k qs] & _ & H)%in_flat_map none. cbn [fst snd] in H.
    destruct (accept qs) eqn:E; [|easy]. apply in_only in H as [unique [<-|[]]].
    constructor. intros patterns sigma F%(each_true _ _ unique). cbn [fst snd] in F.
    rewrite String.eqb_refl in F. apply all_identical in F as <-. auto.
  Qed.

  Theorem events_possible seen : each is_axiom (axioms C) = true ->
    possible (same A) (allowed A) C (events seen).
  Proof.
    intro known. split.
    { intros p args [([] & ? & [<-%String.eqb_eq <-%Nat.eqb_eq]%andb_prop)%some_true _]. assumption.
      }
    intros [e sides] body sigma inside typed goals. assert (H := each_true _ _ known _ inside).
    destruct body as [|[p ps] [|[q qs] more]].
    - now destruct sides as [|? [|? []]].
    - exfalso. destruct p as [|c k]; [now destruct sides as [|? [|? []]], ps as [|? [|? []]]|].
      assert (c = "u"%char) as ->.
      { destruct (Ascii.eqb_spec c "u") as [|E%Ascii.eqb_neq]; [easy|]. cbn in H. rewrite E in H.
        now destruct sides as [|? [|? []]], ps as [|? [|? []]]. }
      destruct (given_mark _ _ _ (goals _ (or_introl eq_refl))) as (ss & M & E); try discriminate.
      inversion M as [| | |? ? none]. apply (none ps sigma).
      + apply in_flat_map. eexists. split; [exact inside | now left].
      + split; [assumption | now apply (sames_sym L)].
    - destruct sides as [|y [|z []]], ps as [|w [|y' []]]; try discriminate H.
      destruct qs as [|w' [|z' []]], more; try discriminate H.
      apply andb_prop in H as [names%(all2_Forall2 _ eq) [= <- <- <-]%all_identical];
        [|apply String.eqb_eq].
      repeat (inversion_clear names as [|? ? ? ? ? H]; rename H into names). subst.
      destruct (given_mark _ _ _ (goals _ (or_introl eq_refl))) as (ss & M & E); try discriminate.
      destruct (given_mark _ _ _ (goals _ (or_intror (or_introl eq_refl)))) as (ts & N & F);
        try discriminate.
      inversion M as [| |s l|]. inversion N as [| |s' l'|]. subst. clear M N.
      inversion_clear E as [|? ? ? ? E1 E2]. inversion_clear E2 as [|? ? ? ? E3 _].
      inversion_clear F as [|? ? ? ? F1 F2]. inversion_clear F2 as [|? ? ? ? F3 _].
      replace s' with s in
        F3; [apply given_equals; eapply (same_trans _ L), F3; now apply (same_sym _ L)|].
      apply (one_step_a_place _ _ _ _ _ is_history); try assumption.
      apply (denotes_one G A R (subst sigma w) (subst sigma w));
        [exists l, [] | exists l', [] | apply (same_refl L)];
        (split; [assumption | rewrite app_nil_r; now apply (same_sym _ L)]).
  Qed.
End Assumed.
