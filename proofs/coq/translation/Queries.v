(* A part of a query holds of the protocol if the claim for it holds of the clauses. *)

From Coq Require Import Ascii Bool PeanoNat String List.
From Xorcert Require Import Spec TheorySpec HornSpec ClaimSpec Sums ProcessSpec QuerySpec.
From Xorcert Require Import Messages Algebras History Naming Translation Contexts Assumed Covering.
From Xorcert Require Import Parts.
Import ListNotations.

(* `wheres` has a variable for the place of each cause, and `slots` a symbol for each injective
   event
   of the outcome. A second copy of the clauses may speak of the background, in the whole run. *)
Record link := {
  vocabulary : glossary;
  first_copy : copy_of_clauses;
  wheres : list var;
  second_copy : option (copy_of_clauses * list var);
  slots : list (position * string) }.

Inductive fault := Linked | NotCovered | OtherQuery | OtherConclusion.

Definition goal (K : copy_of_clauses) (g : term -> term) (f : formula) (w : term) : literal :=
  match f with
  | Happened _ e args _ => ended K e (map g args) w
  | Knows m n => att K n (g m)
  | Sent c m n => mess K n (g c) (g m)
  | Stored table row n => row_in K n table (map g row)
  | Equal s t => Equals (g s) (g t)
  | Different s t => Dif (g s) (g t)
  | _ => Equals T0 T0
  end.

Definition has_clauses (K : copy_of_clauses) (f : formula) : bool :=
  each plain_term (terms_in f) &&
  match f with
  | Happened _ e _ before => among (ends K) e && is_always before
  | Knows _ n | Sent _ _ n | Stored _ _ n => n <=? last K
  | _ => true
  end.

Fixpoint goals (K : copy_of_clauses) (fs : list formula) (xs : list var) : list literal :=
  match fs, xs with f :: fs, x :: xs => goal K (fun t => t) f (V x) :: goals K fs xs | _, _ =>
    [] end.

(* Those that stand beside an injective event. *)
Fixpoint counted {X} (fs : list formula) (l : list X) : list X :=
  match fs, l with
  | Happened true _ _ Always :: fs, a :: l => a :: counted fs l
  | _ :: fs, _ :: l => counted fs l
  | _, _ => []
  end.

Definition lone_variables : list term -> list var :=
  flat_map (fun t => match t with V x => [x] | _ => [] end).

(* An event's argument is a message of the run, and not just any term of the clauses. *)
Definition settled_by (l : literal) : list var :=
  match l with
  | Literal (String c _) args =>
    only (Ascii.eqb c "b") (lone_variables args) ++
      only (Ascii.eqb c "i") (lone_variables (removelast args))
  | _ => []
  end.

Section Test.
  Variables (P : protocol) (p : part) (program : list clause) (query : list literal) (C :
    claim) (k : link).

  Definition slot (here : position) : string :=
    match find (fun e => same_path (fst e) here) (slots k) with Some e => snd e | None =>
      EmptyString end.

  Definition given_variables : list var :=
    filter (among (variables_of (outcome p))) (query_variables query).

  Definition tells_ends : bool :=
    match counted (causes p) (wheres k) with
    | [] => true
    | xs => identical (end_event C) (together (map V xs))
    end.

  Fixpoint shows (a : alternative) (here : position) (f : formula) : bool :=
    let demands l := some (same_literal l) (demanded a) in
    match f with
    | Happened false e args _ =>
      each plain_term args && (demands (begun e args) ||
        some (fun '(Literal _ ts) => demands (identified e args (List.last ts T0))) (demanded a))
    | Happened true e args _ =>
      each plain_term args && tells_ends && some (fun b => match b with
        | App g [w] => String.eqb g (slot here) && demands (identified e args w)
        | _ => false
        end) (begins a)
    | Equal s t => each plain_term [s; t] && demands (Equals s t)
    | Different s t =>
      each (within (given_variables ++ flat_map settled_by (demanded a))) [s; t] &&
        demands (Dif s t)
    | Both f g => shows a (0 :: here) f && shows a (1 :: here) g
    | Either f g => shows a (0 :: here) f || shows a (1 :: here) g
    | Always => true
    | _ => false
    end.

  Definition speaks_of (K : copy_of_clauses) (fs : list formula) (xs : list var) : bool :=
    each (has_clauses K) fs && (length xs =? length fs) && translates P (vocabulary k) program C K.

  Definition other_wheres : list var := match second_copy k with Some (_, xs) => xs | None =>
    [] end.

  Definition all_goals : list literal :=
    goals (first_copy k) (causes p) (wheres k) ++
    match second_copy k with Some (K, xs) => goals K (background p) xs | None => [] end ++
    map (fun x => Equals (V x) (V x)) (query_variables query).

  Definition own_variables : list var :=
    flat_map variables_of (outcome p :: causes p ++ background p).

  Definition check_link : fault :=
    if negb (each is_axiom (axioms C) && speaks_of (first_copy k) (causes p) (wheres k) &&
      match second_copy k with
      | Some (K, xs) => negb (marking K) && speaks_of K (background p) xs
      | None => true
      end) then NotCovered
    else if negb (unbound own_variables (wheres k ++ other_wheres) &&
      each (fun x => String.eqb (sort_of x) "Msg") (wheres k ++ other_wheres) &&
      each (fun l => entailed program l all_goals) query) then OtherQuery
    else if negb (each (among given_variables) (filter (among (variables_of (outcome p))) (fixed p))
      &&
      each (fun a => shows a (root p) (outcome p)) (ClaimSpec.conclusion C)) then OtherConclusion
    else Linked.

  (* Soundness *)

  Variable A : algebra.
  Hypothesis R : roomy A.
  Let L := roomy_laws _ R.
  Local Notation G := (vocabulary k).

  Section Run.
    Variables (whole seen : list step) (back : string -> list term -> term).
    Hypotheses (is_history : history A P whole) (back_gentle : gentle A back).
    Local Notation abstract := (replace (forth G whole)).
    Hypothesis inverse : forall m, replace back (abstract m) = m.
    Let is_gentle := forth_gentle G A R whole.
    Local Notation E := (events A G C whole seen).
    Local Notation D := (derives (same A) (allowed A) program E).

    Lemma concrete_same t m : same A (abstract m) t -> same A (replace back t) m.
    Proof. intro. rewrite <- (inverse m). now apply (replace_same _ R), (same_sym _ L). Qed.

    Section Causes.
      Variables (K : copy_of_clauses) (past : list step) (sigma : sub).
      Hypothesis translated : translates P G program C K = true.
      Hypothesis all : forall s, In s past -> covered A G program C K whole seen s.
      Local Notation image := (goal K (fun t => abstract (subst sigma t))).

      Lemma event_covered injective e args s : has_clauses K (Happened injective e args Always) =
        true ->
        In s past -> is_event A sigma e args s ->
        exists w, denotes G A w (at_place (mover s)) /\
          D (image (Happened injective e args Always) w).
      Proof.
        intros [_ [?%among_in _]%andb_prop]%andb_prop H'%all (ms & F & agree). unfold covered in H'.
        rewrite F in H'. destruct H' as (w & ? & derived); [assumption|]. exists w.
        split; [assumption|].
        revert derived. apply from_equals, Forall2_app, (sames_refl L).
        rewrite <- (map_map (subst sigma)).
        now apply (abstract_sames _ _ _ R), (sames_sym L).
      Qed.

      Lemma fact_covered f : has_clauses K f = true ->
        satisfied A P (fun _ _ => True) [] past sigma f -> exists w, D (image f w).
      Proof.
        intro H. destruct (andb_prop _ _ H) as [_ early]. assert (sym := same_sym _ L).
        destruct f; try (exists T0; now apply from_given, given_equals, (same_refl L));
          try apply Nat.leb_le in early; cbn [satisfied goal].
        - intros (later & s & earlier & F & ? & _).
          destruct f; try now rewrite andb_false_r in early.
          destruct (event_covered _ _ _ s H) as (w & _ & ?);
            [rewrite F; apply in_elt | assumption | eauto].
        - exists T0. eapply knows_covered; eassumption.
        - intros [(s & d & m & ? & ?%all & ? & <- & ? & ?) | (? & ? & ?)]; exists T0;
            [eapply sent_covered; eauto | eapply speaks; eauto; eapply knows_covered; eassumption].
        - intros (ms & ? & ?%(sames_sym L)). exists T0. rewrite <- (map_map (subst sigma)).
          eapply stored_covered; eassumption.
        - exists T0. now apply from_given, given_equals, (replace_same _ R).
        - intro apart. exists T0. apply from_given, given_dif. intros F%concrete_same.
          rewrite inverse in F. auto.
      Qed.

      Lemma ever_covered fs : each (has_clauses K) fs = true -> ever A P past sigma fs ->
        exists ws, Forall2 (fun f w => D (image f w)) fs ws.
      Proof.
        induction fs as [|f fs IH]; [now exists []|]. cbn [each].
        destruct (has_clauses K f) eqn:F; [|easy].
        intros H holds. destruct (fact_covered f F) as [w ?]; [apply holds; now left|].
        destruct (IH H) as [ws ?]; [intros g ?; apply holds; now right | eauto].
      Qed.

      Lemma met_covered fs :
        each (has_clauses K) fs = true -> forall ends, met A P past sigma fs ends ->
        exists ws, Forall2 (fun f w => D (image f w)) fs ws /\
          Forall2 (denotes G A) (counted fs ws) ends.
      Proof.
        induction fs as [|f fs IH]; [intros _ ? ->; exists []; repeat constructor|]. cbn [each].
        destruct (has_clauses K f) eqn:F; [|easy]. intros H ends M. specialize (IH H).
        assert (plain : satisfied A P (fun _ _ => True) [] past sigma f /\
          met A P past sigma fs ends ->
          exists w ws, Forall2 (fun f w => D (image f w)) (f :: fs) (w :: ws) /\
            Forall2 (denotes G A) (counted fs ws) ends).
        { intros [[w ?]%(fact_covered _ F) (ws & ? & ?)%IH]. eauto. }
        destruct f as [[] e args []| | | | | | | | |];
          try (destruct (plain M) as (w & ws & ?); now exists (w :: ws)).
        destruct M as (s & others & inside & happens & -> & (ws & ? & ?)%IH).
        destruct (event_covered _ _ _ _ F inside happens) as (w & ? & ?). exists (w :: ws).
        split; now constructor.
      Qed.

      Lemma goals_hold theta fs : each (has_clauses K) fs = true ->
        (forall x, In x (flat_map variables_of fs) -> theta x = abstract (sigma x)) ->
        forall xs, Forall2 (fun f w => D (image f w)) fs (map theta xs) ->
        forall l, In l (goals K fs xs) -> D (HornSpec.instance theta l).
      Proof.
        induction fs as [|f fs IH]; [easy|]. cbn [each flat_map].
        destruct (has_clauses K f) eqn:F; [|easy].
        intros H agree [|x xs]; [easy|]. inversion_clear 1 as [|? ? ? ? derived].
        intros l [<-|inside]; [|revert l inside; apply IH; auto using in_or_app].
        apply andb_prop in F as [F _].
        assert (terms : forall t, In t (terms_in f) -> subst theta t = abstract (subst sigma t)).
        { intros t inside. rewrite (replace_subst _ _ _ _ is_gentle (each_true _ _ F _ inside)).
          apply subst_agree. intros y ?. apply agree, in_or_app. left. apply in_flat_map. eauto. }
        destruct f; try exact derived; unfold goal, ended, att, mess, row_in, Equals, Dif in *;
          cbn [HornSpec.instance map terms_in In] in *; rewrite ?map_app, ?map_id, ?terms by auto;
            try exact derived;
          now rewrite (map_ext_in _ (fun t => abstract (subst sigma t))) by auto using in_or_app.
      Qed.
    End Causes.

    Definition identifies (e : term) (ends : list place) : Prop :=
      length ends = length (counted (causes p) (wheres k)) /\
      (ends <> [] -> exists ws, e = together ws /\ Forall2 (denotes G A) ws ends).

    Definition serves (owner : term -> term -> Prop) : usage := fun ends here o =>
      exists s l b e, In s whole /\ at_place (mover s) = o /\ labelled G o = Some l /\ owner b e /\
        same A b (App (slot here) [application abstract (titled l) (mover s)]) /\ identifies e ends.

    Lemma serves_one_end (owner : term -> term -> Prop) :
      (forall b b' e e', owner b e -> owner b' e' -> same A b b' -> same A e e') ->
        one_end (serves owner).
    Proof.
      intros unique ends others here o (s & l & b & e & Hs & Ps & Ls & Os & Bs & long & I)
        (s' & l' & b' & e' & Hs' & Ps' & Ls' & Os' & Bs' & long' & I').
      replace s' with s in * by (apply (one_step_a_place _ _ _ _ _ is_history); congruence).
      replace l' with l in * by congruence. rewrite <- long' in long. clear long'.
      assert (agree : same A e e') by (eapply unique, (same_trans _ L), (same_sym _ L);
        eassumption).
      destruct ends as [|x ends], others as [|y others]; try easy.
      destruct I as (ws & -> & F), I' as (ws' & -> & F'); try discriminate.
      apply (together_apart _ R) in agree;
        [|now rewrite (Forall2_long _ _ _ F), (Forall2_long _ _ _ F')].
      revert F F'. generalize (x :: ends), (y :: others). clear - agree R.
      induction agree; intros ? ?; do 2 inversion_clear 1; f_equal; eauto using denotes_one.
    Qed.

    Section Outcome.
      Variables (a : alternative) (tau : sub) (owner : term -> term -> Prop) (e : term) (ends :
        list place).
      Hypothesis earlier : incl seen whole.
      Hypothesis fulfilled :
        forall l, In l (demanded a) -> given (same A) E (HornSpec.instance tau l).
      Hypothesis owned : forall b, In b (begins a) -> owner (subst tau b) e.
      Hypothesis told : tells_ends = true -> identifies e ends.
      Hypothesis real : forall x, In x given_variables -> exists m, same A (abstract m) (tau x).
      Let concrete : sub := fun x => replace back (tau x).

      Lemma demanded_holds l :
        some (same_literal l) (demanded a) = true -> given (same A) E (HornSpec.instance tau l).
      Proof. intros (? & ? & <-%same_literal_eq)%some_true. auto. Qed.

      Lemma arguments_back args : each plain_term args = true -> forall ms,
        Forall2 (same A) (map abstract ms) (map (subst tau) args) ->
          Forall2 (same A) (map (subst concrete) args) ms.
      Proof.
        induction args as [|t args IH]; intros H [|m ms]; inversion_clear 1; [constructor|].
        cbn [each] in H.
        destruct (plain_term t) eqn:F; [|easy]. constructor; [|auto]. unfold concrete.
        rewrite <- (replace_subst _ _ _ _ back_gentle F). now apply concrete_same.
      Qed.

      Lemma settled_real x :
        In x (flat_map settled_by (demanded a)) -> exists m, same A (abstract m) (tau x).
      Proof.
        assert (lone : forall args ms, Forall2 (same A) (map abstract ms) (map (subst tau) args) ->
          In x (lone_variables args) -> exists m, same A (abstract m) (tau x)).
        { induction args as [|t args IH]; intros [|m ms]; inversion_clear 1; [easy|].
          intros [F|]%in_app_or; [|eauto]. destruct t; try easy. destruct F as [<-|[]]. eauto. }
        intros ([[|c name] args] & H%fulfilled & F)%in_flat_map; [easy|].
        apply in_app_or in F as [[->%Ascii.eqb_eq F]%in_only | [->%Ascii.eqb_eq F]%in_only];
          (apply given_mark in H as (ss & M & agree); [|discriminate..]); inversion M; subst;
            [eauto|].
        induction args as [|w args _] using rev_ind; [easy|]. rewrite removelast_last in F.
        rewrite map_app in agree.
        apply Forall2_last in agree as []. eauto.
      Qed.

      Lemma shows_sound f : forall here, shows a here f = true ->
        satisfied A P (serves owner ends) here seen concrete (unnested f).
      Proof.
        induction f as [[] name args ? _| | | |s t|s t| | | |]; intro here; try discriminate;
          try exact (fun _ => I);
          cbn [shows satisfied unnested].
        - intros [[plain ?%told]%andb_prop (b & inside%owned & F)%some_true]%andb_prop.
          destruct b as [| |g [|w []]|]; try easy.
          apply andb_prop in F as [->%String.eqb_eq F%demanded_holds].
          apply given_mark in F as (ss & M & agree); try discriminate.
          inversion M as [|s ? ms l is_seen| |]. subst.
          rewrite map_app in agree. apply Forall2_last in agree as [?%(arguments_back _ plain) ?].
          destruct (in_split _ _ is_seen) as (later & past & ?). exists later, s, past.
          repeat split; [assumption | now exists ms |]. intros _. exists s, l. do 2 eexists.
          split; [auto|]. repeat (split; [eassumption || reflexivity|]). split; [|assumption].
          apply (same_app _ L). repeat constructor. now apply (same_sym _ L).
        - intros [plain F]%andb_prop.
          enough (exists s, In s seen /\ is_event A concrete name args s)
            as (s & (later & past & ?)%in_split & ?) by now exists later, s, past.
          apply orb_prop in F as [F | ([] & _ & F)%some_true];
            (apply demanded_holds, given_mark in F as (ss & M & agree); [|discriminate..]);
            inversion M as [s ? ms|s ? ms| |]; subst; exists s; (split; [assumption|]); exists ms;
            (split; [assumption|]); apply arguments_back; try assumption.
          rewrite map_app in agree. now apply Forall2_last in agree.
        - intros [plain F%demanded_holds]%andb_prop. unfold concrete.
          rewrite <- !(replace_subst _ _ _ _ back_gentle) by (apply (each_true _ _ plain); simpl;
            auto).
          apply (replace_same _ R); [assumption|].
          inversion F as [| |? ? ? [_ M]]; [assumption | inversion M].
        - intros [closed F%demanded_holds]%andb_prop agree.
          inversion F as [|? ? apart|? ? ? [_ M]]; [|inversion M].
          assert (round :
            forall u, In u [s; t] -> same A (abstract (subst concrete u)) (subst tau u)).
          { intros u [plain bound]%(each_true _ _ closed)%andb_prop.
            rewrite (replace_subst _ _ _ _ is_gentle plain).
            apply (subst_same L). intros x inside%(each_true _ _ bound)%among_in%in_app_or.
            assert (exists m, same A (abstract m) (tau x)) as [m M] by (destruct inside;
              auto using settled_real).
            eapply (same_trans _ L), M. now apply (replace_same _ R), concrete_same. }
          apply apart. eapply (same_trans _ L), (same_trans _ L), round;
            [apply (same_sym _ L), round | | ]; simpl; auto.
          now apply (replace_same _ R).
        - intros []%andb_prop. auto.
        - intros []%orb_prop; auto.
      Qed.
    End Outcome.
  End Run.

  Lemma counted_map {X Y} (g : X -> Y) fs : forall l, counted fs (map g l) = map g (counted fs l).
  Proof.
    induction fs as [|f fs IH]; [easy|].
    intros [|a l]; destruct f as [[] ? ? []| | | | | | | | |]; cbn; now rewrite ?IH.
  Qed.

  Lemma with_wheres theta xs :
    allowed A theta -> NoDup xs -> (forall x, In x xs -> sort_of x = "Msg"%string) ->
    forall ws, length xs = length ws ->
    exists tau, allowed A tau /\ map tau xs = ws /\ forall x, ~ In x xs -> tau x = theta x.
  Proof.
    intro typed. induction 1 as [|y xs new _ IH]; intros top [|w ws] long; try easy;
      [now exists theta|].
    injection long as long.
    destruct (IH (fun x H => top x (or_intror H)) _ long) as (tau & ? & <- & kept).
    exists (update tau y w). unfold update. repeat split.
    - intro x. destruct (String.eqb_spec x y) as [->|]; [rewrite top; [apply R | now left] | auto].
    - cbn [map]. rewrite String.eqb_refl. f_equal. apply map_ext_in. intros x ?.
      now destruct (String.eqb_spec x y) as [->|].
    - intros x outside. simpl in outside. destruct (String.eqb_spec x y) as [->|]; [tauto | auto].
  Qed.

  Theorem link_sound : injective_correspondence (same A) (allowed A) program query C ->
    check_link = Linked -> part_holds A P p.
  Proof.
    intro claimed. unfold check_link. destruct (_ && _) eqn:H1; [|easy].
    destruct (unbound _ _ && _ && _) eqn:H2; [|easy].
    destruct (each (among _) _ && _) eqn:H3; [|easy]. intros _ whole is_history.
    apply andb_prop in H1
      as [[known [[first long%Nat.eqb_eq]%andb_prop translated]%andb_prop]%andb_prop second].
    apply andb_prop in H2 as [[[distinct new]%unbound_sound top]%andb_prop asked].
    apply andb_prop in H3 as [is_given shown].
    destruct (way_back G A P R whole is_history) as (back & back_gentle & inverse).
    assert (possible := fun seen => events_possible A P G C whole R is_history seen known).
    destruct (claimed _ (possible whole)) as (owner & unique & follows).
    exists (serves whole owner). split; [now apply serves_one_end|].
    intros later past sigma ends split typed cause around.
    assert (earlier : incl past whole) by (rewrite split; apply incl_appr, incl_refl).
    assert (past_history : history A P past) by (rewrite split in is_history;
      eapply history_earlier, is_history).
    set (D := derives (same A) (allowed A) program (events A G C whole past)).
    set (image := fun x => replace (forth G whole) (sigma x)).
    eapply (met_covered whole past) in cause as (ws & derived & denoted); try eassumption.
    2: { intros. eapply (run_covered _ _ _ _ _ _ _ _ R is_history translated past);
      auto using incl_refl. }
    assert (exists others, length other_wheres = length others /\
      forall theta, map theta other_wheres = others ->
      (forall x, In x (flat_map variables_of (background p)) -> theta x = image x) ->
      forall l, In l match second_copy k with Some (K, xs) => goals K (background p) xs | None =>
        [] end ->
      D (HornSpec.instance theta l)) as (others & long' & more).
    { unfold other_wheres. destruct (second_copy k) as [[K xs]|]; [|now exists []].
      apply andb_prop in second
        as [unmarked%negb_true_iff [[has ->%Nat.eqb_eq]%andb_prop translated']%andb_prop].
      eapply (ever_covered whole past) in around as [others F]; try eassumption.
      - exists others. split; [exact (Forall2_long _ _ _ F)|]. intros theta <- ?.
        eapply goals_hold; eassumption.
      - intros. eapply (run_covered _ _ _ _ _ _ _ _ R is_history translated' whole);
          auto using incl_refl. congruence. }
    assert (Hlong :
      length (wheres k) = length ws) by now rewrite long, (Forall2_long _ _ _ derived).
    destruct (with_wheres image (wheres k ++ other_wheres)) with (ws :=
      ws ++ others) as (theta & ok & placed & kept);
      [intro; apply (replace_sorted _ R), typed; apply forth_gentle, R | assumption
      | now intros x ?%(each_true _ _ top)%String.eqb_eq | rewrite !app_length; congruence |].
    rewrite map_app in placed.
    apply app_same_length in placed as [<- placed]; [|now rewrite map_length].
    assert (own : forall x, In x own_variables -> theta x = image x) by (intros x ?; apply kept;
      now intros ?%new).
    unfold own_variables in own. cbn [flat_map] in own. rewrite flat_map_app in own.
    destruct (follows (events A G C whole past) theta)
      as (a & tau & inside & (ok' & agree & fulfilled) & owned);
      [intro; now apply events_later | apply possible | |].
    { split; [assumption|]. intros l H%(each_true _ _ asked).
      apply (entailed_holds _ _ _ R _ _ _ H ok).
      intros g [F | [F | (x & <- & _)%in_map_iff]%in_app_or]%in_app_or.
      - revert g F. eapply goals_hold; try eassumption. intros. apply own. auto using in_or_app.
      - apply more; try assumption. intros. apply own. auto using in_or_app.
      - apply from_given, given_equals, (same_refl L). }
    assert (real : forall x, In x given_variables -> tau x = image x).
    { intros x [? ?%among_in]%filter_In. rewrite agree; auto using in_or_app. }
    exists (fun x => if among (variables_of (outcome p)) x then replace back (tau x) else sigma x).
    repeat split.
    - intro x. destruct (among _ x); [now apply (replace_sorted _ R) | auto].
    - intros x ?. destruct (among _ x) eqn:F; [|apply (same_refl L)].
      rewrite real by now apply among_in, (each_true _ _ is_given), filter_In. unfold image.
      rewrite inverse. apply (same_refl L).
    - apply (satisfied_more _ _ L (fun x =>
        replace back (tau x)) _ _ (serves whole owner ends) _ _ []); [easy | |].
      { intros x ->%unnested_variables%among_in. apply (same_refl L). }
      eapply shows_sound; try eassumption; [| |exact (each_true _ _ shown _ inside)].
      + unfold tells_ends, identifies. rewrite counted_map in denoted.
        rewrite <- (Forall2_long _ _ _ denoted), map_length. split; [reflexivity|].
        destruct (counted _ _) as [|x xs]; [now inversion denoted|]. apply identical_eq in H as ->.
        rewrite subst_together, map_map. eauto.
      + intros x ->%real. exists (sigma x). apply (same_refl L).
  Qed.
End Test.
