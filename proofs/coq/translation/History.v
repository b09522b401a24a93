(* Runs, one step at a time: the two halves of a communication are each justified by their past. *)

From Coq Require Import String List.
From Xorcert Require Import Spec TheorySpec ProcessSpec Messages.
Import ListNotations.

Section History.
  Variables (A : algebra) (P : protocol).

  Inductive may (past : list step) (n : nat) (vs : values) :
    process -> action -> nat -> values -> process -> Prop :=
  | may_alone p a i new q : can A P past n vs p a i new q -> may past n vs p a i new q
  | may_write c m p overheard : (overheard = true -> knows A P past n (value vs c)) ->
      may past n vs (Output c m p) (Sends (value vs c) (value vs m) overheard) 0 [] p
  | may_read s c m overheard d x q message : In s past -> act s = Sends c m overheard ->
      phase (mover s) = n -> same A c (value vs d) -> same A m message ->
      of_sort A message (sort_of x) -> may past n vs (Input d x q) Silent 0 [(x, message)] q.

  Definition justified (past : list step) (s : step) : Prop :=
    let t := mover s in
    started P past t /\ (forall s', In s' past -> at_place (mover s') <> at_place t) /\
    may past (phase t) (bound t) (code t) (act s) (taken s) (binds s) (rest s).

  Fixpoint history (past : list step) : Prop :=
    match past with [] => True | s :: earlier => history earlier /\ justified earlier s end.

  Lemma run_history past : run A P past -> history past.
  Proof.
    induction 1 as [|past t a i new p _ IH [? H] | past t u c m p d x q message overheard _ IH
      [? H] [? H'] ? ? E F]; [exact I | |]; repeat split; cbn; try assumption; try apply H.
    - now constructor.
    - rewrite E. now apply may_write.
    - eapply started_later; [apply incl_tl, incl_refl | assumption].
    - intros s [<-|]; [assumption | now apply H'].
    - rewrite F. eapply may_read; [now left | reflexivity | ..]; assumption.
  Qed.

  Lemma history_earlier later past : history (later ++ past) -> history past.
  Proof. induction later; cbn; tauto. Qed.

  Lemma one_step_a_place past s s' : history past -> In s past -> In s' past ->
    at_place (mover s) = at_place (mover s') -> s = s'.
  Proof.
    induction past as [|last past IH]; [easy|]. intros (? & _ & new & _) [<-|] [<-|] ?; auto;
      now edestruct new; eauto.
  Qed.

  Lemma bound_earlier past : history past -> forall t, started P past t ->
    forall e, In e (bound t) -> exists s, In s past /\ In e (binds s).
  Proof.
    induction past as [|last past IH]; intro H; induction 1 as [|s inside| | |]; try easy; auto.
    intros e [|old]%in_app_or; [eauto|]. destruct H as (H & ready & _).
    enough (exists s, In s past /\ In e (binds s)) as (? & ? & ?) by (simpl; eauto).
    destruct inside as [<-|]; [now apply (IH H _ ready)|].
    apply (IH H (after s)); [now constructor | apply in_or_app; now right].
  Qed.
End History.
