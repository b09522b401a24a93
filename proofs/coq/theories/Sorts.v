(* The signature of a theory, and that it orders sorts as the specification does. *)

From Coq Require Import Bool NArith String List.
From Xorcert Require Import Spec TheorySpec Model Algebra Signature.
Import ListNotations.

Definition top : sort := "Msg"%string.

Definition mem (s : string) : list string -> bool := existsb (String.eqb s).

Lemma mem_in s l : mem s l = true <-> In s l.
Proof.
  unfold mem. rewrite existsb_exists. split; [now intros (t & ? & ->%String.eqb_eq)|].
  exists s. now rewrite String.eqb_refl.
Qed.

(* The sorts above a sort. Edges are added one by one, and the order stays transitive. *)
Fixpoint above (edges : list (sort * sort)) : sort -> list sort :=
  match edges with
  | [] => fun s => [s; top]
  | (a, b) :: edges =>
    let old := above edges in let more := old b in
    fun s => let up := old s in
      if mem a up then filter (fun t => negb (mem t up)) more ++ up else up
  end.

Lemma in_above a b edges s t : In t (above ((a, b) :: edges) s) <->
  In t (above edges s) \/ In a (above edges s) /\ In t (above edges b).
Proof.
  cbn [above]. rewrite <- (mem_in a). destruct (mem a _); [|intuition discriminate].
  rewrite in_app_iff, filter_In, <- (mem_in t (above edges s)). destruct (mem t _); intuition auto.
Qed.

Lemma above_self edges s : In s (above edges s) /\ In top (above edges s).
Proof. induction edges as [|[a b] edges]; [simpl | rewrite !in_above]; tauto. Qed.

Lemma above_trans edges : forall s t u,
  In t (above edges s) -> In u (above edges t) -> In u (above edges s).
Proof.
  induction edges as [|[a b] edges IH]; intros s t u; [simpl; intuition congruence|].
  rewrite !in_above. intros [|[]] [|[]]; eauto.
Qed.

Lemma above_edge edges s t : In (s, t) edges -> In t (above edges s).
Proof.
  induction edges as [|[a b] edges IH]; [easy|]. rewrite in_above.
  intros [[= -> ->]|]; [right; split; apply above_self | auto].
Qed.

Lemma above_keeps (P : sort -> Prop) edges : P top -> (forall s t, In (s, t) edges -> P s -> P t) ->
  forall s t, In t (above edges s) -> P s -> P t.
Proof.
  intro. induction edges as [|[a b] edges IH]; intros kept s t; [simpl; intuition congruence|].
  rewrite in_above. assert (old := IH (fun s t H => kept s t (or_intror H))).
  assert (new := kept a b (or_introl eq_refl)). intros [|[]]; eauto.
Qed.

Lemma above_source edges m : forall s,
  In s (above edges m) -> m = s \/ In s (above edges top) \/ In m (map fst edges).
Proof.
  induction edges as [|[a b] edges IH]; intro s; [simpl; tauto|]. rewrite !in_above.
  cbn [map fst In]. intros [?%IH | [?%IH ?]]; intuition auto.
Qed.

Definition head (t : term) : string := match t with App f _ => f | _ => EmptyString end.

Definition signature_of (th : theory) : signature :=
  let up := above (subsorts th) in
  let heads := map (fun rule => head (fst rule)) (rules th) in
  {| sort_named := sort_of;
     below := fun s t => String.eqb t top || String.eqb s t || mem t (up s);
     closed := top :: sums th;
     zero_sort := sort_of_zero th;
     lower := nodup string_dec (map fst (subsorts th));
     commutes := fun f => mem f (commutative th);
     has_rules := fun f => mem f heads |}.

Definition is_chain (sg : signature) : bool :=
  forallb (fun c => below sg (zero_sort sg) c &&
    forallb (fun d => below sg c d || below sg d c) (closed sg)) (closed sg).

Section Sorts.
  Variable th : theory.
  Local Notation sg := (signature_of th).

  Lemma below_above s t : below sg s t = true <-> In t (above (subsorts th) s).
  Proof.
    cbn [below signature_of]. rewrite !orb_true_iff, !String.eqb_eq, mem_in. split; [|auto].
    intros [[-> | ->]|]; [apply above_self .. | assumption].
  Qed.

  Lemma signature_ordered : is_chain sg = true -> ordered sg.
  Proof.
    unfold is_chain. rewrite forallb_forall. intro H. split.
    - intro. apply below_above, above_self.
    - intros s t u. rewrite !below_above. apply above_trans.
    - intros c d [_ Hc]%H%andb_prop Hd. rewrite forallb_forall in Hc. now apply orb_prop, Hc.
    - now intros c [? _]%H%andb_prop.
    - intros m s t. rewrite !below_above. cbn [lower signature_of]. rewrite nodup_In. intros Hs Ht.
      assert (up : forall a b, In b (above (subsorts th) top) -> In b (above (subsorts th) a)).
      { intros a b. apply above_trans, above_self. }
      destruct (above_source _ _ _ Hs) as [<-|[|]]; auto.
  Qed.

  Lemma has_sort_up t s s' : has_sort th t s -> below sg s s' = true -> has_sort th t s'.
  Proof.
    intros H E%below_above. revert E H. apply above_keeps; [constructor|].
    intros. eapply sort_up; eassumption.
  Qed.

  Lemma has_sort_sum c l : In c (closed sg) -> (forall t, In t l -> has_sort th t c) ->
    has_sort th (sum_of l) c.
  Proof.
    intros [<-|] each; [constructor|]. induction l; simpl in *; constructor; simpl; auto.
  Qed.

  (* In any model whose symbols keep to their sorts, a term's value has the term's sorts. *)
  Lemma has_sort_fits app rho t s : ordered sg -> sorted sg rho ->
    (forall f vs, fits sg (app f vs) (sort_of f)) -> has_sort th t s -> fits sg (ev app rho t) s.
  Proof.
    intros order variables symbols. induction 1; cbn [ev]; auto.
    - apply fits_closed; [assumption | now left |]. intros k _. apply below_above, above_self.
    - apply fits_zero; [assumption|].
      destruct H as [<-|]; [now apply below_refl | apply zero_below; [assumption | now right]].
    - apply fits_closed; [assumption | now right |]. auto using within_sum, fits_within.
    - eapply fits_up; [eassumption .. |]. now apply below_above, above_edge.
  Qed.
End Sorts.
