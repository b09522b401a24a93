(* What the checker accepts is true, in any theory that has a lawful model. *)

From Coq Require Import Bool PeanoNat NArith String List.
From Xorcert Require Import Spec Model Sums Algebra Signature Semantics Table Checker Soundness.
From Xorcert Require Import Replay Certificate.
Import ListNotations.
Local Open Scope N_scope.

Definition of_item (l : list sub) (k : positive) (P : sub -> Prop) : Prop :=
  match item l k with Some sigma => P sigma | None => False end.

(* What each task shows. The specifications differ in how they word these five notions. *)
Section Wording.
  Variables (solving stable : sub -> Prop) (special : sub -> sub -> Prop).
  Variables (complete complete_everywhere : Prop) (answer missed : list sub).

  Definition worded {E} (t : task E) : Prop :=
    match t with
    | Solves =>
      (forall sigma, In sigma answer -> solving sigma) /\
      (forall sigma, In sigma answer -> stable sigma) /\
      (answer <> [] -> exists sigma, solving sigma)
    | Covers all _ =>
      complete /\ (answer = [] -> ~ exists sigma, solving sigma) /\
      (all = true -> complete_everywhere)
    | Minimal _ =>
      forall i j theta sigma, nth_error answer i = Some theta -> nth_error answer j = Some sigma ->
      special theta sigma -> i = j
    | FailsEquation k _ _ _ | LeavesSort k _ _ => of_item answer k (fun sigma => ~ solving sigma)
    | MovesTwice k _ _ _ => of_item answer k (fun sigma => ~ stable sigma)
    | Misses k _ => of_item missed k (fun theta =>
      solving theta /\ (forall sigma, In sigma answer -> ~ special theta sigma) /\
      (exists sigma, solving sigma) /\ ~ complete)
    end.
End Wording.

(* The wording of TheorySpec.v. *)
Section Meaning.
  Variable m : semantics.
  Variables (xs : list var) (ps : equations) (answer missed : list sub).

  Definition solving (sigma : sub) : Prop :=
    allowed m sigma /\ forall s t, In (s, t) ps -> equiv m (subst sigma s) (subst sigma t).

  Definition stable (sigma : sub) : Prop := forall x, equiv m (subst sigma (sigma x)) (sigma x).

  Definition special (theta sigma : sub) : Prop :=
    exists gamma, allowed m gamma /\ forall x, In x xs -> equiv m (theta x) (subst gamma (sigma x)).

  Definition complete : Prop :=
    forall theta, solving theta -> exists sigma, In sigma answer /\ special theta sigma.

  Let complete_everywhere := forall theta, solving theta -> exists sigma gamma,
    In sigma answer /\ forall x, equiv m (theta x) (subst gamma (sigma x)).

  Definition shows {E} : task E -> Prop :=
    worded solving stable special complete complete_everywhere answer missed.
End Meaning.

Lemma item_map {A B} (f : A -> B) l : forall k, item (map f l) k = option_map f (item l k).
Proof. induction l; intro k; cbn [map item]; [|destruct (Pos.eqb k 1)]; auto. Qed.

Lemma item_nth {A} n : forall l : list A, item l (Pos.of_succ_nat n) = nth_error l n.
Proof.
  induction n; intros [|a l]; try reflexivity. cbn [Pos.of_succ_nat item nth_error].
  destruct (Pos.eqb_spec (Pos.succ (Pos.of_succ_nat n)) 1) as [[]%Pos.succ_not_1|].
  now rewrite Pos.pred_succ.
Qed.

Lemma then_inv first second :
  then_ first second = Accepted -> first = Accepted /\ second tt = Accepted.
Proof. now destruct first. Qed.

Lemma each_nth {A} (test : positive -> A -> verdict) l : forall k,
  each test (Pos.of_succ_nat k) l = Accepted ->
  forall n a, nth_error l n = Some a -> test (Pos.of_succ_nat (k + n)) a = Accepted.
Proof.
  induction l; intros k H [|n] b; try discriminate; apply then_inv in H as [? H].
  - intros [= <-]. now rewrite Nat.add_0_r.
  - rewrite Nat.add_succ_r. apply (IHl (S k) H).
Qed.

Lemma each_in {A} (test : positive -> A -> verdict) l a :
  each test 1 l = Accepted -> In a l -> exists k, test k a = Accepted.
Proof. intros H [n E]%In_nth_error. eexists. exact (each_nth _ _ O H _ _ E). Qed.

Lemma in_numbers {A} (l : list A) : forall k n,
  nth_error l n <> None -> In (Pos.of_succ_nat (k + n)) (numbers (Pos.of_succ_nat k) l).
Proof.
  induction l; intros k [|n]; try easy; [left; now rewrite Nat.add_0_r|].
  rewrite Nat.add_succ_r. right. now apply (IHl (S k)).
Qed.

Lemma in_set k l : N.testbit (set_of l) (Npos k) = true <-> In k l.
Proof.
  induction l; [easy|]. cbn [set_of fold_right In]. rewrite N.setbit_iff. fold set_of.
  rewrite IHl. intuition congruence.
Qed.

Lemma fold_keeps {A B} (P : A -> Prop) (f : A -> B -> A) l :
  (forall a b, In b l -> P a -> P (f a b)) -> forall a, P a -> P (fold_left f l a).
Proof. induction l; simpl; auto. Qed.

Lemma all2_combine {A B C} (f : A -> B -> bool) (g : A -> C -> bool) b c l : forall bs cs,
  all2 f l bs = true -> all2 g l cs = true -> In (b, c) (combine bs cs) ->
  exists a, In a l /\ f a b = true /\ g a c = true.
Proof.
  induction l; intros [|? bs] [|? cs] F G; try easy. simpl in *. passed.
  intros [[= -> ->] | (a' & ? & ?)%IHl]; eauto.
Qed.

(* Split hypotheses that say that a verdict is Accepted. *)
Ltac accepted := repeat match goal with
  | H : then_ _ _ = Accepted |- _ => apply then_inv in H as [? H]
  | H : demand ?test _ = Accepted |- _ => destruct test eqn:?; [clear H | discriminate H]
  | H : with_some ?o _ _ = Accepted |- _ =>
    destruct o eqn:?; [cbn [with_some] in H | discriminate H]
  end.

Section Claims.
  Context {L E : Type} {sg : signature} {m : semantics}.
  Variable c : certificate L E.
  Variable terms : trie term.
  Local Notation tb := (atom_table c).
  Local Notation value := (value terms m).
  Local Notation ev := (ev (symbol m)).
  Local Notation under := (under (symbol m)).
  Local Notation sub_of := (sub_of tb terms).

  Definition variables_of : list var := map (name_at tb) (unknowns c).

  Definition problem_of : equations :=
    map (fun e => (term_of terms (fst e), term_of terms (snd e))) (sides c).

  Definition subs_of : list (bindings * hints) -> list sub := map (fun u => sub_of (fst u)).

  Lemma class_zero x : class_of c x = 0 <-> In x variables_of.
  Proof.
    unfold class_of, variables_of. cbv zeta. induction (unknowns c) as [|i l IH]; simpl.
    - rewrite get_leaf. now destruct (get _ _).
    - rewrite get_put. destruct (Pos.eqb_spec (key x) (key (name_at tb i))) as [->%key_inj|];
        [|rewrite IH]; intuition congruence.
  Qed.

  Variable extra : context -> branch -> E -> outcome E.
  Variables (normal : sum -> sum) (all : trie N) (frozen : mapping).
  Local Notation cx := {| atoms_of := tb; norm := normal; class := class_of c; masks := all |}.
  Local Notation images := (map (image_of c cx) (unifiers c)).
  Hypothesis honest : truthful sg m cx terms.
  Hypothesis extra_sound : @sound_steps sg m cx terms E (extra cx).
  Hypothesis freezes : image_of c cx (freezing c) = Some frozen.
  Hypothesis freezing_sorted : keeps_sorts tb sg normal (fst (freezing c)) = true.
  Hypothesis named : forallb (is_variable cx) (unknowns c) = true.
  Let laws := is_lawful _ _ _ _ honest.
  Let exact : faithful tb terms := is_faithful _ _ _ _ honest.
  Let normal_sound : sound_norm terms sg m normal := norm_sound _ _ _ _ honest.
  Let start := generic_fine _ _ laws.

  Lemma image_sends u h rho s t : image_of c cx u = Some h -> fine sg m rho ->
    sends normal h s t = true -> total (value (under rho (sub_of (fst u)))) s = total (value rho) t.
  Proof. intro H. eapply sends_sound, image_computes; eassumption. Qed.

  Lemma nth_image_inv k h : nth_image images k = Some h ->
    exists u, item (unifiers c) k = Some u /\ image_of c cx u = Some h.
  Proof. unfold nth_image. rewrite item_map. destruct (item _ k); [eauto | discriminate]. Qed.

  Lemma allowed_fine rho sigma : fine sg m rho -> allowed m sigma -> fine sg m (under rho sigma).
  Proof. intros. now apply under_fine, laws. Qed.

  Lemma solving_zero rho sigma e : fine sg m rho -> solving m problem_of sigma -> In e (sides c) ->
    total (value (under rho sigma)) (fst e ++ snd e) = 0.
  Proof.
    intros ? [_ solved] ?. rewrite total_app, <- !ev_term_of, <- !ev_under.
    apply N.lxor_eq_0_iff, (equiv_sound _ _ laws), solved, in_map_iff; eauto.
  Qed.

  Lemma solution_sound k u h :
    image_of c cx u = Some h -> solution sg c cx k (fst u) h = Accepted ->
    solving m problem_of (sub_of (fst u)).
  Proof.
    unfold solution. intros computed H. accepted. split.
    - apply laws. eapply keeps_sorts_sound; eassumption.
    - intros s t (e & [= <- <-] & ?)%in_map_iff. apply laws, N.lxor_eq.
      rewrite !ev_under, !ev_term_of, <- total_app. apply (image_sends _ _ _ _ [] computed start).
      rewrite forallb_forall in *. auto.
  Qed.

  Lemma check_unifier_sound k u : check_unifier sg c cx k u = Accepted ->
    solving m problem_of (sub_of (fst u)) /\ stable m (sub_of (fst u)).
  Proof.
    unfold check_unifier. intro H. accepted. split; [eapply solution_sound; eassumption|].
    intro x. apply laws. destruct (sub_of_cases tb terms (fst u) x)
      as [F | (i & s & inside & _ & ->)].
    - now rewrite F at 1.
    - rewrite ev_under, !ev_term_of. eapply image_sends; try eassumption.
      rewrite forallb_forall in *. now apply (Heqb (i, s)) || now apply (Heqb0 (i, s)).
  Qed.

  Lemma covers_sound others steps theta :
    check_task sg extra c cx images frozen (Covers others steps) = Accepted ->
    solving m problem_of theta -> exists sigma gamma, In sigma (subs_of (unifiers c)) /\
      allowed m gamma /\
      forall x, In x variables_of \/ others = true -> equiv m (theta x) (subst gamma (sigma x)).
  Proof.
    cbn [check_task]. intros [none H]%then_inv solved.
    apply (replay_sound honest) with (rho := under generic theta) in H; try assumption.
    2: apply allowed_fine, solved; assumption.
    2: { intros s (e & <- & ?)%in_map_iff. now apply solving_zero. }
    destruct H as (rho & same & sigma & values & (u & <- & ?)%in_map_iff & (typed & gamma & real) &
      covers).
    exists (sub_of (fst u)), gamma. split; [now apply (in_map (fun u => sub_of (fst u)))|]. split.
    { apply laws. intro x. unfold Algebra.under. now rewrite <- real. }
    intros x claimed. apply laws. rewrite (ev_subst _ _ values) by auto. rewrite <- covers.
    - symmetry. apply same. cbn [class]. destruct claimed as [->%class_zero | ->]; [easy|].
      unfold class_of. destruct (auxiliary c); [|discriminate]. cbn [map index fold_right].
      rewrite get_leaf. now destruct (get _ _).
    - cbn [class on and_others atoms_of]. fold variables_of. rewrite <- class_zero in *.
      destruct (N.eq_dec (class_of c x) 0); tauto.
  Qed.

  (* If the subjects were instances of the patterns, so would their frozen forms be. *)
  Lemma no_match_sound pairs steps : no_match sg extra cx frozen pairs steps = Accepted ->
    ~ forall rho, fine sg m rho -> exists rho', fine sg m rho' /\
      forall p s, In (p, s) pairs -> total (value rho) s = total (value rho') p.
  Proof.
    unfold no_match. intros H matched.
    destruct (frozen_facts _ _ _) as [first|] eqn:F; [|discriminate].
    destruct (matched (under generic (sub_of (fst (freezing c))))) as (rho & ? & same).
    { eapply keeps_sorts_sound; eassumption. }
    apply (replay_sound honest) with (rho := rho) in H; try easy.
    { now destruct H as (? & _ & ? & ? & [] & _). }
    clear H matched. revert first F.
    induction pairs as [|[p s] pairs IH]; cbn [frozen_facts]; intros first F;
      [now injection F as <-|].
    destruct (gather frozen s) as [t|] eqn:G, (frozen_facts _ _ pairs); try discriminate.
    destruct (mask_of _ t) as [[]|] eqn:ground; try discriminate. injection F as <-.
    intros ? [<-|]; [|eapply IH; auto using in_cons].
    rewrite total_app, <- (same p s) by now left. apply N.lxor_eq_0_iff.
    erewrite gather_computes by (eassumption || eapply image_computes; eassumption).
    apply total_ext. eapply mask_of_sound; [apply honest | eassumption |]. intro.
    now rewrite N.bits_0.
  Qed.

  Lemma special_values theta sigma rho : special m variables_of theta sigma -> fine sg m rho ->
    exists rho', fine sg m rho' /\ forall x, In x variables_of ->
      under rho theta x = under rho' sigma x.
  Proof.
    intros (gamma & ? & same) ?. exists (under rho gamma). split; [now apply allowed_fine|].
    intros x ?. unfold Algebra.under at 1 2. rewrite <- ev_under.
    apply (equiv_sound _ _ laws); auto.
  Qed.

  Lemma not_special theta sigma steps :
    no_match sg extra cx frozen (combine (values_of c sigma) (values_of c theta)) steps = Accepted
      ->
    ~ special m variables_of (sub_of theta) (sub_of sigma).
  Proof.
    intros H inst. apply (no_match_sound _ _ H). intros rho is_fine.
    destruct (special_values _ _ _ inst is_fine) as (rho' & ? & same). exists rho'.
    split; [assumption|].
    clear H inst. revert named same. unfold values_of, variables_of. cbv zeta.
    induction (unknowns c) as [|i l IH]; [easy|]. cbn [forallb map combine In].
    intros [F%variable_named ?]%andb_prop same p s [[= <- <-]|]; [|apply IH; auto].
    assert (G : forall b rho,
      total (value rho) match on_leaves tb b i with Some s => s | None => [] end
      = under rho (sub_of b) (name_at tb i)).
    { intros b r. rewrite <- (value_var _ _ m exact _ _ _ F). symmetry.
      apply on_leaves_value; [assumption|].
      unfold on_leaves. cbn [atoms_of] in F. rewrite F. now destruct (get _ _). }
    rewrite !G. auto.
  Qed.

  Definition apart (general other : positive) : Prop := forall u v,
    item (unifiers c) general = Some u -> item (unifiers c) other = Some v ->
    ~ special m variables_of (sub_of (fst v)) (sub_of (fst u)).

  Lemma check_part_sound part general other steps g s j k :
    check_part sg extra cx images frozen part = Accepted ->
      In (general, other, steps) (unmatched part) ->
    item (families part) general = Some g -> item (families part) other = Some s ->
    In j (fst g) -> In k (fst s) -> apart j k.
  Proof.
    intros [tests H]%then_inv listed Eg Es Hj Hk u v Eu Ev inst.
    destruct (each_in _ _ _ H listed) as [_ refuted]. rewrite Eg, Es in refuted.
    destruct (_ && _) eqn:F in tests; [|discriminate]. apply andb_prop in F as [own agree].
    assert (sent : forall n f i w, item (families part) n = Some f -> In i (fst f) ->
      item (unifiers c) i = Some w ->
      exists h, image_of c cx w = Some h /\ all2 (sends normal h) (probes part) (snd f) = true).
    { rewrite forallb_forall in agree. intros n f i w G%item_in%agree inside Ew. unfold agrees in G.
      rewrite forallb_forall in G. apply G in inside.
      destruct (nth_image _ i) as [h|] eqn:found; [|discriminate].
      apply nth_image_inv in found as (w' & ? & ?). exists h. split; [congruence | assumption]. }
    destruct (sent _ _ _ _ Eg Hj Eu) as (hu & ? & Su), (sent _ _ _ _ Es Hk Ev) as (hv & ? & Sv).
    apply (no_match_sound _ _ refuted). intros rho is_fine.
    destruct (special_values _ _ _ inst is_fine) as (rho' & ? & same). exists rho'.
    split; [assumption|].
    intros p t (w & ? & <-%(image_sends u _ rho') & <-%(image_sends v _ rho))%(all2_combine _ _ _ _
      _ _ _ Su Sv);
      try assumption.
    destruct (mask_of _ _) as [mask|] eqn:G in own; [|discriminate]. apply total_ext. intros i ?.
    eapply mask_of_sound; [apply honest | exact G | | apply in_concat; eauto].
    intros x bit. apply same, class_zero. cbn [class] in bit.
    now destruct mask as [|[]], (class_of c x).
  Qed.

  Lemma settle_sound parts :
    each (fun _ => check_part sg extra cx images frozen) 1 parts = Accepted ->
    forall j k, N.testbit (set_at (fold_left settle parts Leaf) j) (Npos k) = true -> apart j k.
  Proof.
    intro H. set (P settled := forall j k, N.testbit (set_at settled j) (Npos k) = true -> apart j
      k).
    apply (fold_keeps P); [|intro; unfold set_at; now rewrite get_leaf].
    intros first part [_ checked]%(each_in _ _ _ H). apply fold_keeps.
    intros second [[general other] steps] listed.
    destruct (item (families part) general) as [g|] eqn:Eg; [|easy].
    destruct (item (families part) other) as [s|] eqn:Es; [|easy]. apply fold_keeps.
    intros settled i ? old j k. unfold set_at at 1. rewrite get_put.
    destruct (Pos.eqb_spec j i) as [->|]; [|apply old]. rewrite N.lor_spec.
    intros [?%in_set|]%orb_prop; [eapply check_part_sound; eassumption | now apply old].
  Qed.

  Lemma task_sound t : check_task sg extra c cx images frozen t = Accepted ->
    shows m variables_of problem_of (subs_of (unifiers c)) (subs_of (examples c)) t.
  Proof.
    unfold shows.
    destruct t as [|others steps|parts|k n left steps|k x steps|k x left steps|k derivations];
      intro H.
    - assert (F : forall sigma, In sigma (subs_of (unifiers c)) ->
        solving m problem_of sigma /\ stable m sigma).
      { intros sigma (u & <- & [k ?]%(each_in _ _ _ H))%in_map_iff.
        now apply (check_unifier_sound k). }
      split; [apply F|]. split; [apply F|]. destruct (subs_of (unifiers c)) as [|sigma]; [easy|].
      exists sigma. apply F. now left.
    - assert (F := fun theta => covers_sound _ _ theta H). repeat split.
      + intros theta (sigma & gamma & ? & ? & ?)%F. exists sigma. split; [|exists gamma]; auto.
      + intros none (theta & (sigma & _ & G & _)%F). now rewrite none in G.
      + intros ? theta (sigma & gamma & ? & ? & ?)%F. exists sigma, gamma. auto.
    - apply then_inv in H as [checked H]. intros i j theta sigma. unfold subs_of.
      rewrite !nth_error_map.
      destruct (nth_error _ i) as [v|] eqn:Ev, (nth_error _ j) as [u|] eqn:Eu; try discriminate.
      intros [= <-] [= <-] inst. assert (F := each_nth _ _ O H _ _ Eu). cbn [plus] in F. accepted.
      apply N.eqb_eq, (f_equal (fun n => N.testbit n (Npos (Pos.of_succ_nat i)))) in Heqb.
      rewrite N.ldiff_spec, (proj2 (in_set _ _)), N.bits_0 in Heqb
        by (apply (in_numbers _ O); congruence).
      apply negb_false_iff, N.setbit_iff in Heqb as [[= ?%Pnat.SuccNat2Pos.inj] | F]; [easy|].
      destruct (settle_sound _ checked _ _ F u v); now rewrite ?item_nth.
    - cbn [check_task worded] in *.
      destruct (nth_image _ k) as [h|] eqn:F; [cbn [with_some] in H | easy].
      apply nth_image_inv in F as (u & F & ?). unfold of_item, subs_of. rewrite item_map, F.
      accepted.
      intro solved. apply (no_match_sound _ _ H). intros rho ?. exists rho. split; [assumption|].
      intros ? ? [[= <- <-]|[]]. erewrite <- image_sends by eassumption.
      eauto using solving_zero, item_in.
    - cbn [check_task worded] in *. unfold of_item, subs_of. rewrite item_map. accepted.
      intros [typed _]. apply (no_match_sound _ _ H). intros rho ?.
      eexists. split; [eapply allowed_fine, typed; eassumption|].
      intros ? ? [[= <- <-]|[]]. rewrite total_one. symmetry. now apply on_leaves_value.
    - cbn [check_task worded] in *. unfold of_item, subs_of. rewrite item_map.
      destruct (item _ k) as [u|] eqn:Eu, (nth_image _ k) as [h|] eqn:F; try easy.
      cbn [with_some] in H.
      apply nth_image_inv in F as (u' & F & ?). replace u' with u in * by congruence. accepted.
      intro fixed. apply (no_match_sound _ _ H). intros rho ?. exists rho. split; [assumption|].
      intros ? ? [[= <- <-]|[]]. erewrite <- image_sends by eassumption. cbn [total].
      erewrite <- on_leaves_value by eassumption. apply N.lxor_eq_0_iff, ev_agree. intros y _.
      unfold Algebra.under at 1 2. rewrite <- ev_under. symmetry. now apply (equiv_sound _ _ laws).
    - cbn [check_task worded] in *. unfold of_item. unfold subs_of at 1. rewrite item_map.
      destruct (item _ k) as [theta|]; [cbn [with_some option_map] in * | easy].
      destruct (image_of _ _ theta) as [h|] eqn:F; [|easy].
      apply then_inv in H as [solved%(solution_sound _ _ _ F) H].
      assert (none : forall sigma, In sigma (subs_of (unifiers c)) ->
        ~ special m variables_of (sub_of (fst theta)) sigma).
      { intros sigma (u & <- & [n G]%(each_in _ _ _ H))%in_map_iff. accepted.
        eapply not_special, G. }
      do 2 (split; [assumption|]). split; [eauto|]. intro G.
      destruct (G _ solved) as (sigma & ? & ?). now apply (none sigma).
  Qed.
End Claims.

(* The certificate is about these variables, equations, unifiers and missed solutions. *)
Definition describes {L E} (c : certificate L E) xs ps answer missed : Prop :=
  exists terms, faithful (atom_table c) terms /\ variables_of c = xs /\ problem_of c terms = ps /\
    subs_of c terms (unifiers c) = answer /\ subs_of c terms (examples c) = missed.

(* A theory's own identities and steps are sound. *)
Definition sound_theory {L E} sg m (law : table -> (sum -> sum) -> L -> option (positive * sum))
    (extra : context -> branch -> E -> outcome E) : Prop :=
  lawful sg m /\ (forall tb terms, faithful tb terms -> sound_law terms sg m (law tb)) /\
  forall cx terms, truthful sg m cx terms -> @sound_steps sg m cx terms E (extra cx).

Theorem check_sound {L E sg m law extra} {c : certificate L E} {xs ps answer missed} :
  sound_theory sg m law extra -> describes c xs ps answer missed ->
    check sg law extra c = Accepted ->
  forall k, match item (tasks c) k with Some t => shows m xs ps answer missed t | None => True end.
Proof.
  intros (laws & identities & steps) (terms & exact & <- & <- & <- & <-) H k.
  destruct (item _ k) as [t|] eqn:F; [apply item_in in F | exact I]. unfold check in H.
  cbv zeta in H.
  destruct (normal_forms_by _ _ _ _ _) as [known|] eqn:normal; [cbn [with_some] in H | easy].
  match type of H with context [image_of c ?cx] => assert (honest : truthful sg m cx terms) end.
  { split; try assumption; [eapply normal_forms_sound; eauto | now apply all_masks_sound]. }
  accepted. passed. destruct (each_in _ _ _ H F) as [_ ?]. eapply task_sound; eauto.
Qed.
