(* When the literals of a context hold of a thread, in any set of facts that a program keeps. *)

From Coq Require Import Ascii Bool PeanoNat BinPos String List.
From Xorcert Require Import Spec TheorySpec HornSpec ClaimSpec Sums ProcessSpec QuerySpec.
From Xorcert Require Import Messages Algebras Naming Translation.
Import ListNotations.

Lemma in_only {X} test (a : X) l : In a (only test l) -> test = true /\ In a l.
Proof. now destruct test. Qed.

Lemma all_identical ss ts : all2 identical ss ts = true -> ss = ts.
Proof.
  intro H. rewrite <- (map_id ss), <- (map_id ts). apply (all2_map _ _ _ _ _ H), identical_eq.
Qed.

Lemma same_literal_eq a b : same_literal a b = true -> a = b.
Proof.
  destruct a as [p ss], b as [q ts]. cbn. destruct (String.eqb_spec p q) as [->|]; [|easy].
  now intros ->%all_identical.
Qed.

Lemma subst_together theta ts : subst theta (together ts) = together (map (subst theta) ts).
Proof. unfold together. rewrite map_length. now destruct ts as [|? []]. Qed.

Lemma unbound_sound taken xs : unbound taken xs = true -> NoDup xs /\ forall x, In x xs ->
  ~ In x taken.
Proof.
  induction xs as [|x xs IH]; [split; [constructor | easy]|]. cbn [unbound].
  intros [new%negb_true_iff%not_true_iff_false []%IH]%andb_prop.
  rewrite among_in, in_app_iff in new.
  split; [constructor; tauto | intros y [<-|]; auto].
Qed.

Definition update (theta : sub) (x : var) (t : term) : sub :=
  fun y => if String.eqb y x then t else theta y.

Section Contexts.
  Variables (A : algebra) (program : list clause) (events : facts).
  Variable h : string -> list term -> term.
  Hypotheses (R : roomy A) (is_gentle : gentle A h).
  Let L := roomy_laws _ R.
  Local Notation D := (derives (same A) (allowed A) program events).
  Local Notation abstract := (replace h).

  Lemma together_apart ss ts : length ss = length ts ->
    same A (together ss) (together ts) -> Forall2 (same A) ss ts.
  Proof.
    destruct ss as [|? []], ts as [|? []]; try discriminate;
      [constructor | repeat constructor; assumption |].
    now intros _ [_ ?]%(apart _ R).
  Qed.

  (* Extends theta by values for distinct variables. *)
  Lemma extended theta (new : values) : allowed A theta -> NoDup (map fst new) ->
    (forall x m, In (x, m) new -> of_sort A m (sort_of x)) ->
    exists tau, allowed A tau /\ (forall x m, In (x, m) new -> tau x = m) /\
      forall x, ~ In x (map fst new) -> tau x = theta x.
  Proof.
    intro typed. induction new as [|[y k] new IH]; [now exists theta|]. cbn [map fst In].
    intros [other distinct]%NoDup_cons_iff sorted. destruct IH as (tau & ? & ? & ?); auto.
    exists (update tau y k). unfold update. repeat split.
    - intro x. destruct (String.eqb_spec x y) as [->|]; auto.
    - intros x m [[= <- <-]|inside]; [now rewrite String.eqb_refl|].
      destruct (String.eqb_spec x y) as [->|]; [now apply (in_map fst) in inside | auto].
    - intros x ?. destruct (String.eqb_spec x y) as [->|]; [tauto | auto].
  Qed.

  Record valid (theta : sub) (c : context) : Prop := {
    valid_allowed : allowed A theta;
    valid_inlined x m : In (x, m) (inlined c) -> same A (subst theta m) (theta x);
    valid_known l : In l (known c) -> D (instance theta l) }.

  Section Valid.
    Variables (theta : sub) (c : context).
    Hypothesis is_valid : valid theta c.

    Lemma tidy_same t : same A (subst theta (flat (value (inlined c) t))) (subst theta t).
    Proof.
      eapply (same_trans _ L); [apply (same_subst _ L), (same_xor _ L), flat_eqv; apply is_valid|].
      unfold value. rewrite subst_subst. apply (subst_same L). intros x _.
      destruct (bind_cases (inlined c) x) as [|[_ ->]]; [now apply is_valid | apply (same_refl L)].
    Qed.

    Lemma tidy_holds l : D (instance theta (tidy c l)) <-> D (instance theta l).
    Proof.
      destruct l as [p args]. cbn. rewrite map_map.
      split; apply from_equals, Forall2_maps; intros; [|apply (same_sym _ L)]; apply tidy_same.
    Qed.

    Lemma has_holds l : has c l = true -> D (instance theta l).
    Proof. intros (? & ? & <-%same_literal_eq)%some_true. now apply tidy_holds, is_valid. Qed.

    Lemma gain_valid ls : (forall l, In l ls -> D (instance theta l)) -> valid theta (gain ls c).
    Proof.
      intro. split; try apply is_valid. intros l [(? & <- & ?)%in_map_iff|]%in_app_or;
        [apply tidy_holds; auto | now apply is_valid].
    Qed.

    Lemma inline_valid new : (forall x m, In (x, m) new -> same A (subst theta m) (theta x)) ->
      valid theta (inline new c).
    Proof.
      intro. split; try apply is_valid.
      intros x m [([] & [= <- <-] & ?)%in_map_iff|]%in_app_or; [|now apply is_valid].
      eapply (same_trans _ L); [apply tidy_same | auto].
    Qed.

    Lemma clause_holds head body :
      In (head :- body) program -> each (has c) body = true -> D (instance theta head).
    Proof.
      intros ? H. eapply from_clause; [eassumption | apply is_valid |].
      now intros goal ?%(each_true _ _ H)%has_holds.
    Qed.
  End Valid.

  Lemma nothing_valid theta : allowed A theta -> valid theta nothing.
  Proof. now split. Qed.

  Lemma entailed_holds theta head body : entailed program head body = true -> allowed A theta ->
    (forall l, In l body -> D (instance theta l)) -> D (instance theta head).
  Proof.
    unfold entailed. cbv zeta. intros H ok%nothing_valid goals.
    apply gain_valid with (1 := ok) in goals.
    destruct (has _ head) eqn:E; [exact (has_holds _ _ goals _ E)|].
    apply some_true in H as ([other rest] & inside & H). destruct (same_literal _ _) eqn:F; [|easy].
    apply same_literal_eq in F. apply (tidy_holds _ _ goals). rewrite F.
    apply (tidy_holds _ _ goals), (clause_holds _ _ goals _ _ inside H).
  Qed.

  (* Threads *)

  Record fits (theta : sub) (t : thread) (c : context) : Prop := {
    fits_allowed : allowed A theta;
    fits_bound x m : In (x, m) (bound t) -> theta x = abstract m;
    fits_copies : map theta (copies c) = map session (sessions (at_place t)) }.

  Record describes (t : thread) (c : context) : Prop := {
    its_branches : here c = branches (at_place t);
    its_phase : now c = phase t;
    its_scope : scope c = map fst (bound t);
    some_fit : exists theta, fits theta t c;
    all_valid theta : fits theta t c -> valid theta c }.

  Lemma within_value theta vs u : (forall x m, In (x, m) vs -> theta x = abstract m) ->
    within (map fst vs) u = true -> subst theta u = abstract (value vs u).
  Proof.
    intros H [is_plain closed]%andb_prop. unfold value.
    rewrite (replace_subst _ _ _ _ is_gentle is_plain).
    apply subst_agree. intros x ?%(each_true _ _ closed)%among_in.
    destruct (bind_cases vs x) as [|[]]; [auto | easy].
  Qed.

  Lemma within_values theta vs us : (forall x m, In (x, m) vs -> theta x = abstract m) ->
    each (within (map fst vs)) us = true -> map (subst theta) us = map abstract (map (value vs) us).
  Proof.
    intros ? H. rewrite map_map. apply map_ext_in. intros u ?%(each_true _ _ H).
    now apply within_value.
  Qed.

  Lemma gain_describes t c ls : describes t c ->
    (forall theta, fits theta t c -> forall l, In l ls -> D (instance theta l)) ->
    describes t (gain ls c).
  Proof.
    intros [? ? ? (theta & []) all] H. split; try assumption; [now exists theta|].
    intros tau []. apply gain_valid; [apply all | apply H]; now split.
  Qed.

  Lemma inline_describes t c new : describes t c ->
    (forall theta, fits theta t c -> forall x m, In (x, m) new ->
      same A (subst theta m) (theta x)) ->
    describes t (inline new c).
  Proof.
    intros [? ? ? (theta & []) all] H. split; try assumption; [now exists theta|].
    intros tau []. apply inline_valid; [apply all | apply H]; now split.
  Qed.

  Lemma fire_describes t applied :
    forall c, describes t c -> describes t (fold_left (fire program) applied c).
  Proof.
    induction applied as [|k applied IH]; [easy|]. intros c H. apply IH. unfold fire.
    destruct (item program k) as [[head body]|] eqn:E; [apply item_in in E | easy].
    apply gain_describes; [assumption|]. intros theta ?%H l [? [<-|[]]]%in_only.
    eapply clause_holds; eassumption.
  Qed.

  Lemma fire_copies applied : forall c, copies (fold_left (fire program) applied c) = copies c.
  Proof.
    induction applied as [|k applied IH]; [easy|]. intro. cbn [fold_left]. rewrite IH. unfold fire.
    now destruct (item program k) as [[]|].
  Qed.

  Lemma fits_earlier theta p n new vs q q' i c c' : copies c' = copies c ->
    fits theta (Thread (branch i p) n (new ++ vs) q') c' -> fits theta (Thread p n vs q) c.
  Proof. intros E [? ? F]. rewrite E in F. split; cbn in *; auto using in_or_app. Qed.

  Lemma onward_describes p n vs q q' c i xs new : describes (Thread p n vs q) c ->
    chosen A xs new -> unbound (scope c ++ copies c) xs = true ->
    describes (Thread (branch i p) n (new ++ vs) q') (onward i xs c).
  Proof.
    intros [B N S (theta & [typed old sessions]) all] [<- sorted] [distinct apart]%unbound_sound.
    cbn in B, N, S. split; cbn; rewrite ?map_app; try congruence.
    - set (image := map (fun e => (fst e, abstract (snd e))) new).
      assert (E : map fst image = map fst new) by (unfold image; now rewrite map_map).
      destruct (extended theta image typed) as (tau & ? & set & kept); [now rewrite E | |].
      { intros ? ? ([x m] & [= <- <-] & ?)%in_map_iff. apply (replace_sorted _ R); auto. }
      rewrite E in kept. exists tau. split; cbn; [assumption | |].
      + intros x m [|inside]%in_app_or; [apply set, in_map_iff; now exists (x, m)|].
        rewrite kept; [auto|]. intros []%apart. rewrite S. apply in_or_app. left.
        apply (in_map fst _ _ inside).
      + etransitivity; [|exact sessions]. apply map_ext_in. intros x ?. apply kept. intros []%apart.
        auto using in_or_app.
    - intros tau H. eapply fits_earlier, all in H as []; [now split | reflexivity].
  Qed.

  Lemma copy_describes p n vs q q' c s i : describes (Thread p n vs q) c ->
    sort_of s = "Msg"%string -> unbound (scope c ++ copies c) [s] = true ->
    describes (Thread (copy i p) n vs q')
      (Context (known c) (inlined c) (scope c) (s :: copies c) (0 :: here c) (now c)).
  Proof.
    intros [B N S (theta & [typed old sessions]) all] top [_ apart]%unbound_sound.
    cbn in B, N, S. split; cbn; try congruence.
    - assert (kept : forall x, In x (scope c ++ copies c) -> update theta s (session i) x =
        theta x).
      { intros x ?. unfold update. destruct (String.eqb_spec x s) as [->|]; [|easy].
        now destruct (apart s); [left|]. }
      exists (update theta s (session i)).
      split; cbn [copies at_place copy ProcessSpec.sessions map bound].
      + intro x. unfold update.
        destruct (String.eqb_spec x s) as [->|]; [rewrite top; apply R | auto].
      + intros x m inside. rewrite kept; [auto|]. rewrite S. apply in_or_app. left.
        apply (in_map fst _ _ inside).
      + f_equal; [unfold update; now rewrite String.eqb_refl|].
        etransitivity; [|exact sessions]. apply map_ext_in. auto using in_or_app.
    - intros tau [? ? [= _ ?]]. now destruct (all tau).
  Qed.

  Lemma phase_describes p n vs q q' c later : describes (Thread p n vs q) c ->
    describes (Thread (branch 0 p) later vs q')
      (Context (known c) (inlined c) (scope c) (copies c) (0 :: here c) later).
  Proof.
    intros [B N S (theta & []) all]. cbn in B, N, S.
    split; cbn; try congruence; [now exists theta|].
    intros tau []. now destruct (all tau).
  Qed.

  Lemma label_sound G t c l : describes t c -> In l (label_here G c) ->
    labelled G (at_place t) = Some l /\ forall theta, fits theta t c ->
      subst theta (spot c l []) = App (symbol l) (session_terms (at_place t)) /\
      forall k, further k = further l -> subst theta (spot c k (further l)) =
        application abstract k t.
  Proof.
    intros [B _ S (tau & [_ _ E]) _]. apply (f_equal (@length term)) in E. rewrite !map_length in E.
    unfold label_here, labelled. rewrite B. unfold var in *. rewrite E.
    destruct (label_at _ _ _); [|easy]. intros [closed [->|[]]]%in_only. split; [reflexivity|].
    intros theta [_ old F]. unfold spot, application, session_terms. cbn [subst].
    rewrite !map_map, app_nil_r, map_app.
    cbn [subst]. rewrite !map_rev, <- F. split; [reflexivity|]. intros k ->. do 2 f_equal.
    apply map_ext_in.
    intros x inside%(each_true _ _ closed)%among_in. rewrite S in inside.
    destruct (bind_cases (bound t) x) as [|[]]; [auto | easy].
  Qed.
End Contexts.
