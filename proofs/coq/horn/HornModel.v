(* The checker of countermodels, for any equality that the model respects, and its soundness. *)

From Coq Require Import Bool NArith String List.
From Xorcert Require Import Spec HornSpec Model Sums Algebra Table HornProgram HornTables HornJoin.
Import ListNotations.
Local Open Scope N_scope.

Record countermodel := {
  tables : model;
  atom_count : N;
  clause_plans : list (list move);
  query_plan : list move;
  (* The theory's equations as atoms, and a plan for each. *)
  laws : list (sum * sum);
  law_plans : list (list move) }.

(* Values for all terms, which follow the tables and are the same for equal terms. *)
Record interpretation (M : model) (same : term -> term -> Prop) (I : term -> N) : Prop := {
  of_zero : I T0 = 0;
  of_sum s t : I (s +' t) = N.lxor (I s) (I t);
  of_application f args t :
    function_for M f (length args) = Some t -> I (App f args) = call (bits M) t (map I args);
  of_any t : small (bits M) (I t);
  of_equals s t : same s t -> I s = I t }.

Definition has_table (M : model) (t : term) : bool :=
  match t with App f args => if function_for M f (length args) then true else false | _ => true end.

Fixpoint all_tables (M : model) (t : term) : bool :=
  has_table M t &&
  match t with
  | App _ args => forallb (all_tables M) args
  | s +' t => all_tables M s && all_tables M t
  | _ => true
  end.

Definition obeys (M : model) (l r : term) : Prop := forall rho,
  (forall x, small (bits M) (rho x)) -> ev (meaning_in M) rho l = ev (meaning_in M) rho r.

(* An equation need only hold if its left side's symbol has a table. *)
Definition respects (M : model) (es : equations) : Prop := forall l r,
  In (l, r) es -> has_table M l = true -> all_tables M l && all_tables M r = true /\ obeys M l r.

(* An instance of an equation in X and Y, if it holds anyway when its symbol has no table. *)
Lemma law_instance M es l r s t : respects M es -> In (l, r) es ->
  let value := ev (meaning_in M) (fun _ => 0) in
  let rho x := if String.eqb x "X" then value s else value t in
  let holds := ev (meaning_in M) rho l = ev (meaning_in M) rho r in
  (has_table M l = false -> holds) -> holds.
Proof.
  intros H inside value rho holds otherwise. destruct (has_table M l) eqn:E; [|auto].
  apply (H _ _ inside E). intro x. unfold rho, value.
  destruct (String.eqb _ _); auto using small_ev, small_zero.
Qed.

Section Check.
  Variables (es : equations) (w : written_program) (c : countermodel).
  Local Notation M := (tables c).
  Local Notation tb := (program_atoms w).

  Definition condition_of (a : atomic) : condition :=
    (relation_for M (fst a) (length (snd a)), snd a).

  Definition is_zero (s : sum) : condition := (group (row_key (bits M)) [[0]], [s]).

  Definition check_model : outcome :=
    let valid := is_valid M tb (ground_values M tb (atom_count c)) in
    let clause e := valid (condition_of (fst e)) (map condition_of (snd e)) in
    let law '(l, r, (s, t)) plan :=
      if has_table M l then all_tables M l && all_tables M r && valid (is_zero (s ++ t)) [] plan
      else true in
    match first_failure clause 1 (clauses w) (clause_plans c) with
    | Some n => ClauseFails n
    | None =>
      match first_failure law 1 (combine es (laws c)) (law_plans c) with
      | Some n => EquationFails n
      | None =>
        if valid (Leaf, []) (map condition_of (goals w)) (query_plan c) then Accepted
        else QueryHolds
      end
    end.

  Variable terms : trie term.
  Hypothesis exact : faithful tb terms.

  Section Instance.
    Variables (same : term -> term -> Prop) (I : term -> N).
    Hypothesis interprets : interpretation M same I.

    Lemma of_term s : I (term_of terms s) = total (fun i => I (term_at terms i)) s.
    Proof.
      destruct s as [|i s]; [apply interprets|]. cbn [term_of total]. generalize (term_at terms i).
      induction s; intro t; cbn; [now rewrite N.lxor_0_r|].
      rewrite IHs, (of_sum _ _ _ interprets). apply N.lxor_assoc.
    Qed.

    Lemma assigns : assignment M tb (fun i => I (term_at terms i)).
    Proof.
      split; [intro; apply interprets|]. intros i f args t. unfold app_at.
      rewrite (term_at_node _ _ exact). destruct (node_at tb i) as [[]|]; intros [= -> ->] ?.
      cbn [term_of_node]. rewrite (of_application _ _ _ interprets _ _ t) by now rewrite map_length.
      rewrite map_map. f_equal. apply map_ext, of_term.
    Qed.

    Definition true_in (l : literal) : Prop :=
      let (p, args) := l in has (bits M) (relation_for M p (length args)) (map I args) = true.

    Lemma true_satisfied a :
      true_in (literal_of terms a) <-> satisfied M (fun i => I (term_at terms i)) (condition_of a).
    Proof. unfold satisfied. cbn. now rewrite map_length, map_map, (map_ext _ _ of_term). Qed.

    Lemma valid_implies head body plan :
      is_valid M tb (ground_values M tb (atom_count c)) head (map condition_of body) plan = true ->
      (forall goal, In goal (map (literal_of terms) body) -> true_in goal) ->
      satisfied M (fun i => I (term_at terms i)) head.
    Proof.
      intros H each. eapply (valid_sound _ _ _ assigns), H. intros ? (a & <- & ?)%in_map_iff.
      now apply true_satisfied, each, in_map.
    Qed.
  End Instance.

  Lemma substituted same I sigma :
    interpretation M same I -> interpretation M (fun _ _ => False) (fun t => I (subst sigma t)).
  Proof.
    intros []. split; cbn [subst]; auto; [|easy]. intros f args t ?.
    rewrite <- (map_map _ I). apply of_application0. now rewrite map_length.
  Qed.

  Lemma true_instance I sigma l :
    true_in I (instance sigma l) <-> true_in (fun t => I (subst sigma t)) l.
  Proof. destruct l. cbn. now rewrite map_length, map_map. Qed.

  Lemma refutes same allowed I : interpretation M same I -> check_model = Accepted ->
    ~ follows same allowed (map (clause_of terms) (clauses w)) (map (literal_of terms) (goals w)).
  Proof.
    unfold check_model. intros interprets H (sigma & _ & each).
    destruct (first_failure _ _ (clauses w) _) eqn:valid; [discriminate|].
    destruct (first_failure _ _ (combine _ _) _); [discriminate|].
    destruct (is_valid _ _ _ (Leaf, []) _ _) eqn:fails; [|discriminate].
    assert (model :
      forall l, derivable same allowed (map (clause_of terms) (clauses w)) l -> true_in I l).
    { induction 1 as [head body theta rule _ _ IH | p ss ts equal _ IH].
      - apply in_map_iff in rule as (e & [= <- <-] & rule).
        destruct (no_failure _ _ _ _ _ valid rule) as [plan ?].
        assert (after := substituted _ _ theta interprets).
        apply true_instance, (true_satisfied _ _ after).
        eapply (valid_implies _ _ after); [eassumption|].
        intros. now apply true_instance, IH.
      - assert (E : map I ss = map I ts).
        { clear IH. induction equal; cbn; f_equal; auto. now apply interprets. }
        cbn in *. now rewrite <- E, <- (map_length I), <- E, map_length. }
    apply (valid_implies _ _ (substituted _ _ sigma interprets)) in fails.
    - discriminate fails.
    - intros. now apply true_instance, model, each.
  Qed.

  Lemma evaluation (same : term -> term -> Prop) rho : (forall x, small (bits M) (rho x)) ->
    (forall s t, same s t -> ev (meaning_in M) rho s = ev (meaning_in M) rho t) ->
    interpretation M same (ev (meaning_in M) rho).
  Proof.
    split; auto using small_ev. intros f args t E. cbn [ev]. unfold meaning_in at 1.
    now rewrite map_length, E.
  Qed.

  Definition law_of (e : sum * sum) : term * term := (term_of terms (fst e), term_of terms (snd e)).

  Lemma laws_hold : es = map law_of (laws c) -> check_model = Accepted -> respects M es.
  Proof.
    unfold check_model. intros E H l r inside tabled.
    destruct (first_failure _ _ (clauses w) _); [discriminate|].
    destruct (first_failure _ _ (combine _ _) _) eqn:valid; [discriminate | clear H].
    assert (exists e, law_of e = (l, r) /\ In (l, r, e) (combine es (laws c)))
      as ([s t] & same & pair).
    { rewrite E in *. clear - inside. induction (laws c); [easy|]. cbn in *.
      destruct inside as [<- | (e & ? & ?)%IHl0]; eauto. }
    destruct (no_failure _ _ _ _ _ valid pair) as [plan H]. rewrite tabled in H.
    apply andb_prop in H as [? H]. split; [assumption|]. intros rho fits.
    assert (interprets := evaluation (fun _ _ => False) rho fits ltac:(easy)).
    apply (valid_implies _ _ interprets _ []), has_in in H; [|easy].
    injection same as <- <-. rewrite !(of_term _ _ interprets). apply N.lxor_eq.
    rewrite <- total_app.
    cbn [is_zero fst snd map] in H. unfold group, fold_right, row_key, fold_left in H.
    rewrite N.shiftl_0_l in H. now destruct H as [[= <-]|[]].
  Qed.
End Check.

Definition opposes terms w (c : countermodel) program query (es : equations) : Prop :=
  states terms w program query /\ es = map (law_of terms) (laws c).

Theorem model_sound same allowed {terms w c program query es} :
  (respects (tables c) es -> exists I, interpretation (tables c) same I) ->
  opposes terms w c program query es -> check_model es w c = Accepted ->
  ~ follows same allowed program query.
Proof.
  intros some ((? & -> & ->) & ?) ?. destruct some as [I ?]; [eapply laws_hold | eapply refutes];
    eassumption.
Qed.

Theorem free_model_sound {terms w c program query} :
  opposes terms w c program query [] -> check_model [] w c = Accepted ->
  ~ follows eqv any_substitution program query.
Proof.
  apply model_sound. eexists. apply (evaluation _ _ (fun _ => 0)); auto using small_zero, ev_sound.
Qed.
