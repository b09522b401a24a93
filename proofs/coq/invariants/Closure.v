(* That clauses hold in the invariant. Lemmas are proved by induction on their rank, then the size
   of the main goal's derivation, and then their place in the list. *)

From Coq Require Import Bool PeanoNat PArith NArith String List Wf_nat.
From Xorcert Require Import Spec Sums Language Forms Rigidity Generated Cases.
From Xorcert Require Import EquationSteps InductionSteps.
Import ListNotations.

(* A proof is its tree of cases in depth-first order. Each step is for the first open case. *)
Inductive step :=
| Bind (x : positive) (t : expr)
| Cancel (e : expr) (a : form) (listed : list form)
| Commute (f : positive) (ss ts : list expr)
| Solve (n : positive)
| Equate (s t : expr)
| Differ (s t : expr)
| Rename (r : renaming)
| Unfold (f : positive) (args : list expr) (news : list renaming)
| Reducible (rule : positive) (b : bindings)
| Add (p : positive) (ts : list expr)
| Generate (n : positive) (b : bindings)
| Assume (n : positive) (b : bindings)
| Cite (n : positive) (b : bindings)
| Invert (l : lit)
| InvertAt (p : positive) (u : expr) (a : form) (own : list form)
    (listed : list (positive * list form))
| Span (p : positive)
| Close.

Record lemma := Lemma_ { stated : rule; main : lit; rank : positive; steps : list step }.

Record closure := Closure_ { own : list rule; lemmas : list lemma; proofs : list (list step) }.

Inductive outcome :=
| Accepted | BadClaim | BadLemma (n : positive) | ClauseFails (n : positive)
| OfQuery (o : outcome).

Definition by_tag {A} (f : A -> rule) (l : list A) : trie A :=
  index (map (fun a => (tag (f a), a)) l).

Lemma by_tag_in {A} f (l : list A) n a : get n (by_tag f l) = Some a -> In a l.
Proof. now intros (b & [= _ <-] & ?)%get_index%in_map_iff. Qed.

(* The mark that the main goal of a cited lemma needs, if the lemma may be cited at all. *)
Definition needs (current : option lemma) (cited : lemma) : option mark :=
  match current with
  | None => Some Unrelated
  | Some l =>
    match Pos.compare (rank cited) (rank l) with
    | Lt => Some Unrelated
    | Eq => Some (if Pos.ltb (tag (stated cited)) (tag (stated l)) then NoLarger else Smaller)
    | Gt => None
    end
  end.

Section Closure.
  Context {L : language}.
  Variables (fr : frame) (axioms : list rule) (solutions : list solution).

  Section Proof.
    Variables (all_generators : trie rule) (all_lemmas : trie lemma) (current : option lemma).

    Definition infer (st : state) (s : step) : option (list state) :=
      match s with
      | Bind x t => bind_step st x t
      | Cancel e a listed => cancel_step st e a listed
      | Commute f ss ts => commute_step st f ss ts
      | Solve n => let? p := item solutions n in solve_step st p
      | Equate s t => equate_step (settle st) s t
      | Differ s t => differ_step (settle st) s t
      | Rename r => rename_step (settle st) r
      | Unfold f args news => unfold_step (settle st) f args news
      | Reducible n b => reducible_step (settle st) n b
      | Add p ts => add_step fr (settle st) p ts
      | Generate n b =>
        let? g := get n all_generators in
        if negb (assumed_lit fr (result g)) then apply_step (settle st) (g, []) b else None
      | Assume n b => let? g := item axioms n in apply_step (settle st) (g, []) b
      | Cite n b =>
        let? l := get n all_lemmas in let? m := needs current l in
        apply_step (settle st) (stated l, [(main l, m)]) b
      | Invert l => invert_step fr (settle st) l
      | InvertAt p u a own listed => invert_at_step fr (settle st) p u a own listed
      | Span p => span_step fr (settle st) p
      | Close => close_step (settle st)
      end.

    (* The number of the step that fails, if any. *)
    Fixpoint failing (n : positive) (open : list state) (ss : list step) : option positive :=
      match open, ss with
      | [], [] => None
      | st :: open, s :: ss =>
        match infer st s with
        | Some cases => failing (Pos.succ n) (cases ++ open) ss
        | None => Some n
        end
      | _, _ => Some n
      end.

    Definition start (g : rule) (marked : list lit) : state :=
      let k := learn (premises g) Unrelated (proviso g) (Knowing (result g) [] []) in
      opened (learn marked NoLarger [] k) [].

    Definition proves (g : rule) (marked : list lit) (ss : list step) : bool :=
      if failing 1 [start g marked] ss then false else true.
  End Proof.

  Fixpoint unproved (test : rule -> list step -> bool) n (gs : list rule) (ps : list (list step)) :=
    match gs, ps with
    | [], _ => Accepted
    | g :: gs, p :: ps => if test g p then unproved test (Pos.succ n) gs ps else ClauseFails n
    | _, [] => ClauseFails n
    end.

  Definition check_closure (c : closure) (clauses : list rule) : outcome :=
    let proves := proves (by_tag id (generators fr)) (by_tag stated (lemmas c)) in
    match find (fun l => negb (proves (Some l) (stated l) [main l] (steps l))) (lemmas c) with
    | Some l => BadLemma (tag (stated l))
    | None => unproved (fun g => proves None g []) 1 clauses (proofs c)
    end.

  Context {M : algebra}.
  Variable base : fact -> Prop.
  Hypothesis ground : grounded fr base.
  Hypothesis axioms_hold : forall g, In g axioms -> obeyed fr base g.
  Hypothesis all_solved : Forall solved solutions.
  Local Notation inside := (inside fr base).

  Definition holds_at (size : nat) (l : lemma) : Prop := forall rho, suits rho (stated l) ->
    (forall goal, In goal (premises (stated l)) -> inside (fact_of rho goal)) ->
    K fr base size (fact_of rho (main l)) -> inside (fact_of rho (result (stated l))).

  Section Soundness.
    Variables (ls : list lemma) (current : option lemma) (size : nat).
    Hypothesis earlier : forall l m, In l ls -> needs current l = Some m ->
      forall n, match m with Unrelated => True | NoLarger => n = size | Smaller => n < size end ->
      holds_at n l.
    Local Notation gs := (by_tag id (generators fr)).
    Local Notation valid := (valid fr base size).

    Lemma infer_sound G rho st s :
      live fr base size G rho st ->
        covers fr base size G (infer gs (by_tag stated ls) current st s).
    Proof.
      intro alive. assert (ok := live_fine _ _ _ _ _ _ alive).
      assert (settled := settle_true _ _ _ _ _ _ alive).
      assert (plain : forall g b, obeyed fr base g ->
        covers fr base size G (apply_step (settle st) (g, []) b)).
      { intros g b H. eapply apply_sound; try eassumption. intros mu ? ? _. now apply H. }
      destruct s; cbn [infer].
      - eapply bind_sound; eassumption.
      - eapply cancel_sound; eassumption.
      - eapply commute_sound; eassumption.
      - destruct (item _ _) eqn:E; [apply item_in in E | easy]. eapply solve_sound; [eassumption|].
        eapply Forall_forall; eassumption.
      - eapply equate_sound; eassumption.
      - eapply differ_sound; eassumption.
      - eapply rename_sound; eassumption.
      - eapply unfold_sound; eassumption.
      - eapply reducible_sound; eassumption.
      - eapply add_sound; eassumption.
      - destruct (get _ _) eqn:E; [apply by_tag_in in E | easy]. apply covers_if.
        intros ?%negb_true_iff. now apply plain, generates.
      - destruct (item _ _) eqn:E; [apply item_in in E; auto | easy].
      - destruct (get _ _) as [l|] eqn:E; [apply by_tag_in in E | easy].
        destruct (needs _ _) as [m|] eqn:F; [|easy]. eapply apply_sound; try eassumption.
        intros mu ? ? marked. specialize (marked _ _ (or_introl eq_refl)).
        assert (H' := earlier _ _ E F).
        destruct m; [destruct marked | | destruct marked as (? & ? & ?)]; eapply H'; eauto.
      - eapply invert_sound; eassumption.
      - eapply invert_at_sound; eassumption.
      - eapply span_sound; eassumption.
      - eapply close_sound; eassumption.
    Qed.

    Lemma none_failing ss : forall n open,
      failing gs (by_tag stated ls) current n open ss = None -> forall st, In st open -> valid st.
    Proof.
      induction ss as [|s ss IH]; intros n [|first open]; try easy. cbn [failing].
      destruct (infer _ _ _ _ _) eqn:E; [|discriminate]. intros H st. assert (each := IH _ _ H).
      intros [<-|]; [|auto using in_or_app]. intros G rho alive.
      apply (infer_sound _ _ _ _ alive _ E). auto using in_or_app.
    Qed.

    Lemma proves_sound g marked ss rho : proves gs (by_tag stated ls) current g marked ss = true ->
      suits rho g -> (forall l, In l (premises g) -> inside (fact_of rho l)) ->
      (forall l, In l marked -> K fr base size (fact_of rho l)) -> inside (fact_of rho (result g)).
    Proof.
      unfold proves. destruct (failing _ _ _ _ _ _) eqn:E; [discriminate|]. intros _ [] ? ?.
      apply (none_failing _ _ _ E _ (or_introl eq_refl) _ rho), opened_live; try easy.
      apply learn_true; try easy. now apply learn_true.
    Qed.
  End Soundness.

  Lemma lemmas_hold ls : (forall l, In l ls ->
      proves (by_tag id (generators fr)) (by_tag stated ls) (Some l) (stated l) [main l]
        (steps l) = true) ->
    forall l size, In l ls -> holds_at size l.
  Proof.
    intros each l size. remember (Pos.to_nat (rank l)) as r eqn:E.
    remember (Pos.to_nat (tag (stated l))) as turn eqn:F. revert size turn l E F.
    induction r as [r lower] using lt_wf_ind. induction size as [size smaller] using lt_wf_ind.
    induction turn as [turn before] using lt_wf_ind. intros l -> -> listed rho ? ? ?.
    eapply (proves_sound ls (Some l) size);
      [|now apply each | assumption .. | now intros ? [<-|[]]].
    intros cited m ?. cbn [needs].
    destruct (Pos.compare_spec (rank cited) (rank l)) as [same|less|].
    - destruct (Pos.ltb_spec (tag (stated cited)) (tag (stated l))) as [?%Pos2Nat.inj_lt|];
        intros [= <-] n ?; [subst n; eapply before | eapply smaller]; eauto; congruence.
    - intros _ n _. apply Pos2Nat.inj_lt in less. eapply lower; eauto.
    - discriminate.
  Qed.

  Theorem closure_sound c clauses :
    check_closure c clauses = Accepted -> forall g, In g clauses -> obeyed fr base g.
  Proof.
    unfold check_closure. destruct (find _ _) eqn:E; [discriminate|].
    assert (all := lemmas_hold _ (fun l H => proj1 (negb_false_iff _) (find_none _ _ E l H))).
    generalize 1%positive at 1, (proofs c).
    induction clauses as [|first clauses IH]; intros n [|p ps]; try easy. cbn [unproved].
    destruct (proves _ _ None _ _ _) eqn:F; [|discriminate]. intros H g [<-|]; [|eauto].
    intros rho ? ?. eapply (proves_sound _ None O); eauto. easy.
  Qed.
End Closure.
