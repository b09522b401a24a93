(* Processes in an admitted theory of TheorySpec.v. *)

From Coq Require Import Bool NArith String List.
From Xorcert Require Import Spec TheorySpec Signature Sorts Overlaps Lawful ProcessSpec.
From Xorcert Require Import Messages Algebras.
Import ListNotations.

Definition plain_theory (th : theory) : bool :=
  each plain (commutative th) &&
  each (fun rule => plain (head (fst rule)) && plain_term (fst rule) && plain_term (snd rule))
    (rules th).

Section Theory.
  Context {th : theory} {factor : string -> positive}.
  Hypothesis admitted : examine th factor = Admissible.
  Let model := admitted_lawful th factor admitted.

  Theorem theory_laws : laws (in_theory th).
  Proof. now apply (lawful_laws (in_theory th) _ _ _ (fun _ => iff_refl _) model). Qed.

  Theorem theory_roomy : plain_theory th = true -> roomy (in_theory th).
  Proof.
    intros [commuting ruled]%andb_prop. assert (L := theory_laws).
    assert (unused : forall f, plain f = false ->
      has_rules (signature_of th) f = false /\ commutes (signature_of th) f = false).
    { intros f E. split; apply not_true_iff_false; intros H%mem_in.
      - apply in_map_iff in H as (? & <- & [[? _]%andb_prop _]%(each_true _ _ ruled)%andb_prop).
        congruence.
      - apply (each_true _ _ commuting) in H. congruence. }
    assert (typed : forall h t s, gentle (in_theory th) h -> has_sort th t s ->
      has_sort th (replace h t) s).
    { intros h t s G. induction 1; cbn [replace]; try now constructor.
      - destruct (keeps_sort _ _ G f (map (replace h) args)) as (? & ? & -> & <-). constructor.
      - eapply sort_up; eassumption. }
    assert (kept : forall h s t, gentle (in_theory th) h -> equal th s t ->
      equal th (replace h s) (replace h t)).
    { intros h s t G. induction 1 as [| f s t H | l r mu H | | | |].
      - now apply (replace_eqv _ _ _ _ L).
      - cbn [replace map]. rewrite !(keeps_plain _ _ G) by apply (each_true _ _ commuting _ H).
        now apply by_commuting.
      - destruct (andb_prop _ _ (each_true _ _ ruled _ H)) as [[_ ?]%andb_prop ?].
        rewrite !(replace_subst _ _ _ _ G) by assumption. apply by_rule; auto.
      - now apply equal_sym.
      - eapply equal_trans; eassumption.
      - now apply equal_plus.
      - now apply (replace_argument _ _ _ _ _ _ _ L). }
    split; [exact L | exact (lawful_decided (in_theory th) _ _ _ model) | | | | exact kept |].
    - intro m. exists m. split; [apply (same_refl L) | constructor].
    - exact (lawful_apart (in_theory th) _ _ _ model unused).
    - exact (lawful_spelling (in_theory th) _ _ _ model unused).
    - intros h m s G (t & ? & ?). exists (replace h t). auto.
  Qed.
End Theory.
