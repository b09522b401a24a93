(* Processes with a homomorphism. *)

From Coq Require Import Bool NArith String List.
From Xorcert Require Import Spec HomomorphismSpec Semantics HomomorphismModel ProcessSpec.
From Xorcert Require Import Messages Algebras.
Import ListNotations.

Section Homomorphism.
  Variable h : string.

  Lemma homomorphism_lawful : lawful (one_sort (fun f => String.eqb f h))
    {| symbol := happ h; equiv := equal h; Semantics.allowed := fun _ => True |}.
  Proof.
    apply one_sort_lawful; [|apply hom_sound | apply hom_exact].
    intros f [|? []] E; try reflexivity. unfold happ, is_image. now rewrite E.
  Qed.

  Theorem homomorphism_laws : laws (unsorted (equal h)).
  Proof. exact (unsorted_laws homomorphism_lawful). Qed.

  Theorem homomorphism_roomy : plain h = true -> roomy (unsorted (equal h)).
  Proof.
    intro is_plain. assert (L := homomorphism_laws).
    assert (unused : forall f, plain f = false -> String.eqb f h = false /\ false = false).
    { intros f ?. split; [apply String.eqb_neq; congruence | reflexivity]. }
    split; [exact L | | constructor | | | | constructor].
    - exact (lawful_decided (unsorted (equal h)) _ _ _ homomorphism_lawful).
    - exact (lawful_apart (unsorted (equal h)) _ _ _ homomorphism_lawful unused).
    - exact (lawful_spelling (unsorted (equal h)) _ _ _ homomorphism_lawful unused).
    - intros k s t G. induction 1.
      + now apply replace_eqv.
      + cbn [replace map]. rewrite !(keeps_plain _ _ G) by assumption. apply by_homomorphism.
      + now apply equal_sym.
      + eapply equal_trans; eassumption.
      + now apply equal_plus.
      + now apply replace_argument.
  Qed.
End Homomorphism.
