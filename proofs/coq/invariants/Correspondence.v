(* That an invariant shows a claim. It holds all that the program derives. It is then extended by a
   generator for each alternative, whose head is the goal, and the query must give the goal. *)

From Coq Require Import Bool PeanoNat NArith String List.
From Xorcert Require Import Spec HornSpec ClaimSpec Model Sums Algebra Signature Sorts.
From Xorcert Require Import Language Forms Rigidity Generated Cases EquationSteps Closure.
Import ListNotations.
Local Open Scope string_scope.
Local Open Scope list_scope.

(* `shared` lists the variables that the query shares with the conclusion. *)
Record invariant := Invariant {
  its_spaces : list positive; shared : list var; of_program : closure; of_query : closure }.

Definition listed (signatures : list (string * nat)) (p : string) (n : nat) : bool :=
  any (fun s => Nat.eqb (snd s) n &&& String.eqb (fst s) p) signatures.

Lemma listed_in signatures p n : listed signatures p n = true <-> In (p, n) signatures.
Proof.
  split; [now intros ([] & ? & [<-%Nat.eqb_eq <-%String.eqb_eq]%both)%any_some|].
  intro. apply existsb_exists. exists (p, n). cbn. now rewrite Nat.eqb_refl, String.eqb_refl.
Qed.

Section Check.
  Context {L : language}.
  Variables (program : list clause) (query : list literal) (c : claim) (inv : invariant).

  Definition lit_of (l : literal) : lit := let (p, args) := l in (number p, map encode args).

  Definition rule_of (cl : clause) : rule :=
    let (head, body) := cl in Rule 1 (lit_of head) (map lit_of body) [].

  (* The rule, for the instances in which each of its applications is irreducible. *)
  Definition when_stuck (n : positive) (head : lit) (body : list lit) : rule :=
    let all := flat_map (fun l => flat_map (flat_map defined) (snd l)) (head :: body) in
    Rule n head body (fold_right (fun a l => if member a l then l else a :: l) [] all).

  Definition unexplained : list (string * nat) := ("=", 2) :: ("dif ", 2) :: assumed c.

  Definition frame_of (gs : list rule) : frame :=
    Build_frame (fun p => listed unexplained (name p)) (its_spaces inv) gs.

  Definition goal : literal := Literal "$goal" (map V (shared inv)).

  Definition owned (b e : term) : literal := Literal "$owner" [b; e].

  Definition one_owner : clause :=
    Equals (V "End") (V "Other") :- [owned (V "Begin") (V "End"); owned (V "Begin") (V "Other")].

  Definition is_injective : bool := any (fun a => if begins a then false else true) (conclusion c).

  Definition conditions (a : alternative) : list literal :=
    demanded a ++ map (fun b => owned b (end_event c)) (begins a).

  Fixpoint alternatives (n : positive) (l : list alternative) : list rule :=
    match l with
    | [] => []
    | a :: l =>
      when_stuck n (lit_of goal) (map lit_of (conditions a)) :: alternatives (Pos.succ n) l
    end.

  Definition first_frame : frame := frame_of (own (of_program inv)).

  Definition given_generators : list rule := own (of_program inv) ++ own (of_query inv).

  Definition second_frame : frame :=
    let next := Pos.of_succ_nat (length given_generators) in
    frame_of (given_generators ++ alternatives next (conclusion c)).

  Definition is_given (l : literal) : bool :=
    let (p, args) := l in listed unexplained p (length args).

  Definition sensible : bool :=
    let asked := query_variables query in
    negb (listed (assumed c) "=" 2) &&& negb (listed (assumed c) "dif " 2) &&&
    every (fun cl : clause => let (head, body) := cl in every is_given (head :: body))
      (axioms c) &&&
    every (fun a => every is_given (demanded a) &&&
      every (fun x => negb (mem x asked) ||| mem x (shared inv)) (query_variables (conditions a)))
      (conclusion c) &&&
    every (fun x => mem x asked) (term_variables (end_event c)) &&&
    negb (is_given goal) &&& negb (in_space first_frame (lit_of goal)) &&&
    let p := number "$goal" in every (fun g => negb (Pos.eqb (fst (result g)) p)) given_generators.

  Definition check_claim (solutions : list solution) : outcome :=
    let axioms := map rule_of (axioms c) in
    if sensible then
      match check_closure first_frame axioms solutions (of_program inv) (map rule_of program) with
      | Accepted =>
        match check_closure second_frame axioms solutions (of_query inv)
          (map rule_of ((goal :- query) :: if is_injective then [one_owner] else [])) with
        | Accepted => Accepted
        | failure => OfQuery failure
        end
      | failure => failure
      end
    else BadClaim.

  Context {M : algebra}.
  Variables (same : term -> term -> Prop) (allowed : sub -> Prop) (spell : N -> term).
  Local Notation value := (ev sym generic).
  Hypothesis same_value : forall s t, same s t <-> value s = value t.
  Hypothesis allowed_sorted : forall sigma, allowed sigma <-> sorted sg (under sym generic sigma).
  Hypothesis value_normal : forall t, normal (value t).
  Hypothesis spelt : forall v, normal v -> value (spell v) = v.
  Hypothesis unsorted : forall b e e', allowed (bind [("Begin", b); ("End", e); ("Other", e')]).

  Definition fact_in (l : literal) : fact := let (p, args) := l in (number p, map value args).

  Definition values_of (sigma : sub) : values := fun i => under sym generic sigma (name i).

  Definition sub_of (rho : values) : sub := fun x => spell (rho (number x)).

  Lemma values_fine sigma : allowed sigma -> fine (values_of sigma).
  Proof. intros ?%allowed_sorted. apply proper_fine. split; [|intro; apply value_normal]; easy. Qed.

  Lemma sub_allowed rho : fine rho -> allowed (sub_of rho).
  Proof.
    intros [typed ?]%fine_proper. apply allowed_sorted. intro x. unfold under, sub_of.
    rewrite spelt; auto.
  Qed.

  Lemma fact_instance rho sigma l :
    (forall x, In x (query_variables [l]) -> rho (number x) = value (sigma x)) ->
    fact_of rho (lit_of l) = fact_in (instance sigma l).
  Proof.
    destruct l as [p args]. unfold fact_of. cbn. rewrite app_nil_r, !map_map. intro H. f_equal.
    apply map_ext_in. intros t ?. unfold encode. rewrite (val_encode _ sym_commutes), ev_under.
    apply ev_agree. intros x ?. apply H, in_flat_map. eauto.
  Qed.

  Lemma fact_values sigma l : fact_of (values_of sigma) (lit_of l) = fact_in (instance sigma l).
  Proof. apply fact_instance. intros. unfold values_of. now rewrite name_number. Qed.

  Lemma fact_sub rho l : fine rho -> fact_of rho (lit_of l) = fact_in (instance (sub_of rho) l).
  Proof. intros []. apply fact_instance. intros. symmetry. now apply spelt. Qed.

  Lemma same_values ss : forall ts, Forall2 same ss ts <-> map value ss = map value ts.
  Proof.
    split; [induction 1; cbn; f_equal; now try apply same_value|].
    revert ts. induction ss; intros [|t ts] [=]; constructor; auto. now apply same_value.
  Qed.

  Definition base (events : facts) (f : fact) : Prop :=
    name (fst f) = "=" /\ (exists u, snd f = [u; u]) \/
    name (fst f) = "dif " /\ (exists u v, snd f = [u; v] /\ u <> v) \/
    exists ts, events (Literal (name (fst f)) ts) /\ map value ts = snd f.

  Lemma given_base events l : given same events l <-> base events (fact_in l).
  Proof.
    unfold base. split.
    - intros [s t E%same_value | s t H | p ss ts ? ?%same_values]; cbn; rewrite name_number.
      + rewrite E. eauto.
      + rewrite same_value in H. eauto 7.
      + eauto.
    - destruct l as [p args]. cbn. rewrite name_number.
      intros [(-> & u & E) | [(-> & u & v & E & ?) | (ts & ? & ?%same_values)]].
      1-2: destruct args as [|s [|t []]]; try discriminate E; injection E as <- E.
      + now apply given_equals, same_value.
      + apply given_dif. rewrite same_value. congruence.
      + eapply given_fact; eassumption.
  Qed.

  Variable solutions : list solution.
  Hypothesis all_solved : Forall solved solutions.
  Hypothesis is_sensible : sensible = true.

  Lemma sensible_parts :
    ~ In ("=", 2) (assumed c) /\ ~ In ("dif ", 2) (assumed c) /\
    (forall head body, In (head :- body) (axioms c) -> every is_given (head :: body) = true) /\
    (forall a, In a (conclusion c) -> every is_given (demanded a) = true /\
      forall x, In x (query_variables (conditions a)) -> In x (query_variables query) ->
        In x (shared inv)) /\
    incl (term_variables (end_event c)) (query_variables query) /\
    is_given goal = false /\ in_space first_frame (lit_of goal) = false /\
    forall g, In g given_generators -> fst (result g) <> number "$goal".
  Proof.
    generalize is_sensible. unfold sensible. cbv zeta.
    intros [[[[[[[A B]%both C]%both D]%both E]%both F]%both G]%both H]%both.
    apply negb_true_iff in A, B, F, G. rewrite <- !listed_in, A, B.
    repeat split; try assumption; try discriminate.
    - intros head body. exact (every_in _ _ (head :- body) C).
    - now apply (every_in _ _ _ D), both in H0.
    - apply (every_in _ _ _ D), both in H0 as [_ each].
      intros x [no | ?%mem_in]%(every_in _ _ _ each)%either asked%mem_in;
        [now rewrite asked in no | easy].
    - intros x ?%(every_in _ _ _ E). now apply mem_in.
    - now intros g ?%(every_in _ _ _ H)%negb_true_iff%Pos.eqb_neq.
  Qed.

  Section Events.
    Variables (events : facts) (gs : list rule).
    Hypothesis is_possible : possible same allowed c events.
    Local Notation inside := (inside (frame_of gs) (base events)).

    Lemma given_inside l : given same events l -> inside (fact_in l).
    Proof.
      intro H. exists O. assert (B := proj1 (given_base _ _) H).
      destruct H as [| |p ss ts ?%is_possible E%same_values]; (apply K_base; [|exact B]);
        cbn [is_assumed frame_of]; rewrite name_number; apply listed_in.
      - now left.
      - now right; left.
      - rewrite <- E, map_length. now right; right.
    Qed.

    Lemma inside_given sigma l : is_given l = true ->
      inside (fact_in (instance sigma l)) -> given same events (instance sigma l).
    Proof.
      destruct l as [p args]. intros ? H. apply given_base. apply assumed_base in H; [assumption|].
      cbn [is_assumed frame_of]. now rewrite name_number, !map_length.
    Qed.

    Lemma ground : grounded (frame_of gs) (base events).
    Proof.
      destruct sensible_parts as (no_equals & no_dif & _).
      assert (plain : forall p u v, In (p, 2) unexplained ->
        inside (number p, [u; v]) <-> base events (number p, [u; v])).
      { intros p u v ?%listed_in.
        split; [apply assumed_base | exists O; apply K_base; [|assumption]];
          cbn [is_assumed frame_of]; now rewrite name_number. }
      assert (arity : forall p ts u v, events (Literal p ts) -> map value ts = [u; v] ->
        In (p, 2) (assumed c)).
      { intros p [|? [|? []]] u v ?%is_possible; easy. }
      split; intros u v; unfold equals_is, dif_is; rewrite plain by (cbn; auto); unfold base;
        cbn [fst snd]; rewrite name_number; (split; [|intro; subst; eauto 7]);
        intros [(? & ? & ?) | [(? & ? & ? & ? & ?) | (? & ? & ?)]]; try congruence; exfalso; eauto.
    Qed.

    Lemma axioms_hold g : In g (map rule_of (axioms c)) -> obeyed (frame_of gs) (base events) g.
    Proof.
      intros ([head body] & <- & axiom)%in_map_iff rho [ok _] each.
      cbn [rule_of result premises] in *.
      rewrite fact_sub by assumption.
      apply given_inside, (proj2 is_possible _ body); auto using sub_allowed.
      intros l ?. apply inside_given; [|rewrite <- fact_sub; auto using in_map].
      destruct sensible_parts as (_ & _ & H' & _). apply (every_in _ _ _ (H' _ _ axiom)). now right.
    Qed.

    Lemma clause_holds cl clauses head body sigma :
      check_closure (frame_of gs) (map rule_of (axioms c)) solutions cl
        (map rule_of clauses) = Accepted ->
      In (head :- body) clauses -> allowed sigma ->
      (forall l, In l body -> inside (fact_in (instance sigma l))) ->
        inside (fact_in (instance sigma head)).
    Proof.
      intros H stated ?%values_fine each. rewrite <- fact_values.
      apply (closure_sound _ _ _ _ ground axioms_hold all_solved _ _ H _ (in_map _ _ _ stated)).
      - now split.
      - intros l (? & <- & ?)%in_map_iff. rewrite fact_values. auto.
    Qed.
  End Events.

  Lemma in_alternatives g l : forall n, In g (alternatives n l) ->
    exists a, In a l /\ result g = lit_of goal /\ premises g = map lit_of (conditions a).
  Proof.
    induction l as [|a l IH]; [easy|].
    intros n [<- | (b & ? & ?)%IH]; [exists a | exists b]; cbn; auto.
  Qed.

  Lemma goal_fulfilled events sigma : allowed sigma ->
    inside second_frame (base events) (fact_in (instance sigma goal)) ->
    exists a tau, In a (conclusion c) /\ allowed tau /\
      (forall x, In x (query_variables query) -> tau x = sigma x) /\
      forall l, In l (conditions a) -> inside second_frame (base events) (fact_in (instance tau l)).
  Proof.
    destruct sensible_parts as (_ & _ & _ & sharing & _ & A & B & C). intros typed [n H].
    apply invert_whole in H as (m & g & rho & source & [ok _] & head & _ & body).
    2: cbn [is_assumed second_frame frame_of]; now rewrite name_number, 2 map_length.
    2: unfold in_space in B; cbn [lit_of goal fst snd] in B; rewrite !map_length in *; exact B.
    apply in_app_or in source as [?%C | (a & stated & E & F)%in_alternatives];
      [now injection head|].
    rewrite E in head. injection head as agree. rewrite !map_map, map_ext_in_iff in agree.
    exists a, (fun x => if mem x (query_variables query) then sigma x else sub_of rho x).
    split; [assumption|]. split; [|split; [now intros x ->%mem_in|]].
    - apply sub_allowed, allowed_sorted in ok. apply allowed_sorted in typed. apply allowed_sorted.
      intro x. unfold under. destruct (mem _ _); [apply typed | apply ok].
    - intros l ?. exists m.
      rewrite <- (fact_instance rho); [apply body; rewrite F; now apply in_map|].
      intros x inner. destruct (mem _ _) eqn:asked; [|symmetry; apply spelt, ok].
      etransitivity; [symmetry; apply (val_one sym rho (Var (number x))) | apply (agree x)].
      apply (sharing _ stated); [|now apply mem_in]. cbn in inner. rewrite app_nil_r in inner.
      apply in_flat_map. eauto.
  Qed.

  Theorem claim_sound :
    check_claim solutions = Accepted -> injective_correspondence same allowed program query c.
  Proof.
    unfold check_claim. rewrite is_sensible.
    destruct (check_closure first_frame _ _ _ _) eqn:first; try discriminate.
    destruct (check_closure second_frame _ _ _ _) eqn:second; try discriminate. intros _ all whole.
    exists (fun b e => is_injective = true /\ inside second_frame (base all) (fact_in (owned b e))).
    split.
    { intros b b' e e' [yes one] [_ other] E%same_value. rewrite yes in second.
      apply same_value, (ground all _ whole : grounded second_frame _).
      apply (clause_holds _ _ whole _ _ _ _ _ second (or_intror (or_introl eq_refl))
        (unsorted b e e')).
      intros l [<-|[<-|[]]]; [exact one|]. cbn in *. now rewrite E. }
    intros events sigma part some [typed reached].
    assert (derived : forall l, derives same allowed program events l ->
      inside first_frame (base events) (fact_in l)).
    { induction 1 as [| |p ss ts E%same_values].
      - now apply given_inside.
      - eapply clause_holds; eassumption.
      - cbn in *. now rewrite <- E. }
    destruct (goal_fulfilled events sigma typed) as (a & tau & stated & ? & agree & holds).
    { apply (clause_holds _ _ some _ _ _ _ _ second (or_introl eq_refl) typed).
      intros l [n H]%reached%derived. exists n. revert H. apply K_mono; [|easy].
      apply incl_appl, incl_appl, incl_refl. }
    destruct sensible_parts as (_ & _ & _ & plain & determined & _).
    exists a, tau. repeat split; try assumption.
    - intros l ?. eapply inside_given, holds, in_or_app; [|now left].
      eapply every_in; [apply (plain _ stated) | assumption].
    - apply existsb_exists. exists a. now destruct (begins a).
    - destruct (holds (owned b (end_event c))) as [n owns];
        [apply in_or_app; right; now apply (in_map (fun b => owned b _))|].
      exists n. cbn [fact_in instance owned map] in *.
      replace (value (subst sigma (end_event c))) with (value (subst tau (end_event c))).
      + revert owns. apply K_mono; [apply incl_refl|]. unfold base.
        intros f [|[|(ts & ? & ?)]]; eauto 6.
      + rewrite !ev_under. apply ev_agree. intros x ?. unfold under.
        now rewrite agree by now apply determined.
  Qed.
End Check.
