(* Without sorts, a claim about any substitution is one about those that ProcessSpec.v allows. *)

From Coq Require Import String List.
From Xorcert Require Import Spec HornSpec ClaimSpec ProcessSpec.

Lemma any_sort {eq program query c} :
  injective_correspondence eq any_substitution program query c ->
  injective_correspondence eq (allowed (unsorted eq)) program query c.
Proof.
  assert (all : forall sigma, allowed (unsorted eq) sigma) by now intros ? ?.
  assert (still : forall events, possible eq (allowed (unsorted eq)) c events ->
    possible eq any_substitution c events) by (intros events [? ?]; split; eauto).
  intros H whole (owner & ? & follows)%still%H. exists owner. split; [assumption|].
  intros events sigma earlier some%still [_ reached].
  destruct (follows events sigma earlier some) as (a & tau & ? & (_ & ?) & ?).
  - split; [exact I|]. intros goal derived%reached.
    induction derived; [apply from_given | eapply from_clause | eapply from_equals]; now eauto.
  - exists a, tau. unfold fulfils. auto.
Qed.
