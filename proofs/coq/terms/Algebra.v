(* The value of a term, for any meaning of the symbols on numbers. *)

From Coq Require Import NArith String List.
From Xorcert Require Import Spec Model.
Import ListNotations.
Local Open Scope N_scope.

Definition meaning := string -> list N -> N.

Definition valuation := var -> N.

Fixpoint vars (t : term) : list var :=
  match t with
  | T0 => []
  | V x => [x]
  | App _ args => flat_map vars args
  | s +' t => vars s ++ vars t
  end.

Section Algebra.
  Variable app : meaning.

  Fixpoint ev (rho : valuation) (t : term) : N :=
    match t with
    | T0 => 0
    | V x => rho x
    | App f args => app f (map (ev rho) args)
    | s +' t => N.lxor (ev rho s) (ev rho t)
    end.

  Definition under (rho : valuation) (sigma : sub) : valuation := fun x => ev rho (sigma x).

  Lemma ev_under rho sigma t : ev rho (subst sigma t) = ev (under rho sigma) t.
  Proof.
    induction t using term_induction; cbn [subst ev]; try reflexivity; [|congruence].
    rewrite map_map. f_equal. now apply map_ext_Forall.
  Qed.

  Lemma ev_agree rho rho' t : (forall x, In x (vars t) -> rho x = rho' x) -> ev rho t = ev rho' t.
  Proof.
    induction t as [| |f args IH|] using term_induction; cbn [vars ev]; intro same.
    - reflexivity.
    - apply same. now left.
    - f_equal. apply map_ext_in. rewrite Forall_forall in IH. intros a inside.
      apply IH; [assumption|]. intros x ?. apply same, in_flat_map. eauto.
    - f_equal; auto using in_or_app.
  Qed.

  Lemma ev_subst rho rho' sigma t :
    (forall x, ev rho (sigma x) = rho' x) -> ev rho (subst sigma t) = ev rho' t.
  Proof. intro H. rewrite ev_under. apply ev_agree. intros x _. apply H. Qed.

  Lemma ev_sound rho s t : s == t -> ev rho s = ev rho t.
  Proof.
    induction 1; cbn [ev]; try congruence;
      auto using N.lxor_assoc, N.lxor_comm, N.lxor_nilpotent.
    rewrite !map_app. cbn [map]. congruence.
  Qed.
End Algebra.
