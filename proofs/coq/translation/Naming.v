(* From a run's messages to the terms of the clauses, and back. A name becomes an application of the
   symbol for its place to its sessions and to some values of its thread. Any other symbol that
   looks like the translation's gets a second dollar, so that no two messages become one. *)

From Coq Require Import Ascii Bool PeanoNat String List.
From Xorcert Require Import Spec TheorySpec Model Sums ProcessSpec QuerySpec Messages Algebras.
From Xorcert Require Import History.
Import ListNotations.

(* The symbol for a place, the number of its sessions, and its further arguments. An event has those
   under a second symbol, its title. *)
Record label := Label {
  symbol : string; title : string; path : list nat; depth : nat; further : list var }.

Definition titled (l : label) : label := Label (title l) (title l) (path l) (depth l) (further l).

(* `inventions` are the symbols for the attacker's names, one for each sort. *)
Record glossary := { labels : list label; inventions : list string }.

Definition own (f : string) : bool :=
  match f with String a (String b _) => Ascii.eqb a "$" && negb (Ascii.eqb b "$") | _ => false end.

Lemma own_not_plain f : own f = true -> plain f = false.
Proof. destruct f as [|a [|b f]]; try easy. cbn. now intros [-> _]%andb_prop. Qed.

Definition session (i : nat) : term := C (String "@" (Nat.iter i (String "1") EmptyString)).

Definition session_terms (p : place) : list term := map session (rev (sessions p)).

Definition same_path : list nat -> list nat -> bool := all2 Nat.eqb.

Lemma same_path_eq l r : same_path l r = true -> l = r.
Proof. intro H. rewrite <- (map_id l), <- (map_id r). apply (all2_map _ _ _ _ _ H), Nat.eqb_eq. Qed.

Section Naming.
  Variable G : glossary.

  Definition label_of (f : string) : option label :=
    find (fun l => String.eqb (symbol l) f) (labels G).

  (* A label counts only if it is the first with its symbol. So a symbol tells its place. *)
  Definition label_at (branches : list nat) (sessions : nat) : option label :=
    let? l := find (fun l => same_path (path l) branches) (labels G) in
    let? first := label_of (symbol l) in
    if own (symbol l) && negb (among (inventions G) (symbol l)) &&
      same_path (path first) branches && (depth first =? sessions)
    then Some l else None.

  Definition labelled (p : place) : option label := label_at (branches p) (length (sessions p)).

  Lemma labelled_sound p l : labelled p = Some l ->
    own (symbol l) = true /\ among (inventions G) (symbol l) = false /\
    exists first, label_of (symbol l) = Some first /\
      path first = branches p /\ depth first = length (sessions p).
  Proof.
    unfold labelled, label_at. destruct (find _ _) as [l'|]; [|easy].
    destruct (label_of _) eqn:E; [|easy]. destruct (_ && _) eqn:H; intros [= ->].
    apply andb_prop in H as [[[? ?%negb_true_iff]%andb_prop ?%same_path_eq]%andb_prop ?%Nat.eqb_eq].
    eauto 6.
  Qed.

  Definition invention (s : sort) : option string :=
    find (fun f => own f && String.eqb (sort_of f) s) (inventions G).

  (* The name that a step makes, with its label. *)
  Definition creation (s : step) : option (string * label) :=
    match code (mover s), binds s with
    | New _ _, [(_, App (String _ name) _)] =>
      let? l := labelled (at_place (mover s)) in
      if String.eqb (sort_of (symbol l)) (sort_of (String "#" name)) then Some (name, l) else None
    | _, _ => None
    end.

  Definition application (abstract : term -> term) (l : label) (t : thread) : term :=
    App (symbol l)
      (session_terms (at_place t) ++ map (fun x => abstract (bind (bound t) x)) (further l)).

  Definition renamed (f : string) (args : list term) : term :=
    match f with
    | String c _ =>
      if Ascii.eqb c "$" then App (String "$" f) args
      else if Ascii.eqb c "@" then
        match args, invention (sort_of f) with [], Some g => App g [C f] | _, _ => App f args end
      else App f args
    | EmptyString => App f args
    end.

  Fixpoint forth (past : list step) (f : string) (args : list term) : term :=
    match past with
    | [] => renamed f args
    | s :: earlier =>
      match creation s, args with
      | Some (name, l), [] =>
        if String.eqb f (String "#" name) then application (replace (forth earlier)) l (mover s)
        else forth earlier f args
      | _, _ => forth earlier f args
      end
    end.

  Variables (A : algebra) (P : protocol).
  Hypothesis R : roomy A.
  Let L := roomy_laws _ R.

  Lemma creation_sound s name l : creation s = Some (name, l) ->
    labelled (at_place (mover s)) = Some l /\ sort_of (symbol l) = sort_of (String "#" name).
  Proof.
    unfold creation. destruct (code _); try discriminate.
    destruct (binds s) as [|[? [| |[]|]] []]; try discriminate.
    destruct (labelled _); [|easy]. destruct (String.eqb_spec (sort_of (symbol l1))
      (sort_of (String "#" s0))); now intros [= <- <-].
  Qed.

  Lemma forth_cases past f args : forth past f args = renamed f args \/
    exists s name l abstract, In s past /\ creation s = Some (name, l) /\ f = String "#" name /\
      args = [] /\ forth past f args = application abstract l (mover s).
  Proof.
    induction past as [|s past IH]; [now left|]. cbn [forth].
    assert (old : forth past f args = renamed f args \/ exists s' name l abstract,
      In s' (s :: past) /\ creation s' = Some (name, l) /\ f = String "#" name /\
      args = [] /\ forth past f args = application abstract l (mover s')).
    { destruct IH as [|(s' & name & l & abstract & [])]; [auto | right].
      exists s', name, l, abstract.
      simpl. auto. }
    destruct (creation s) as [[name l]|] eqn:E; [|assumption]. destruct args; [|assumption].
    destruct (String.eqb_spec f (String "#" name)); [|assumption]. right.
    exists s, name, l, (replace (forth past)). simpl. auto.
  Qed.

  Lemma invention_sound s g : invention s = Some g ->
    among (inventions G) g = true /\ own g = true /\ sort_of g = s.
  Proof. now intros [?%among_in [? ?%String.eqb_eq]%andb_prop]%find_some. Qed.

  Lemma forth_gentle past : gentle A (forth past).
  Proof.
    split.
    - intros f args. destruct (forth_cases past f args) as [-> | (? & ? & ? & ? & _ & _ & -> & _)];
        [|easy]. destruct f as [|c f]; [easy|]. cbn. now destruct (c =? "$")%char, (c =? "@")%char,
        (c =? "#")%char.
    - intros f args. destruct (forth_cases past f args)
        as [-> | (? & ? & ? & ? & _ & [_ ?]%creation_sound & -> & _ & ->)];
        [|unfold application; eauto].
      unfold renamed. destruct f as [|c f]; [eauto|]. destruct (c =? "$")%char; [eauto|].
      destruct (c =? "@")%char, args; eauto. destruct (invention _) eqn:E; [|eauto].
      apply invention_sound in E as (_ & _ & ?). eauto.
    - intros f ss ts H. inversion H as [|s t ss' ts' _ _ E F]; [apply (same_refl L)|].
      destruct (forth_cases past f (s :: ss')) as [-> | (? & ? & ? & ? & _ & _ & _ & [=] & _)].
      destruct (forth_cases past f (t :: ts')) as [-> | (? & ? & ? & ? & _ & _ & _ & [=] & _)].
      subst. unfold renamed. destruct f as [|c f]; [|destruct (c =? "$")%char, (c =? "@")%char];
        now apply (same_app _ L).
  Qed.

  Lemma forth_invented past name g : invention (sort_of (String "@" name)) = Some g ->
    replace (forth past) (attacker_name name) = App g [attacker_name name].
  Proof.
    intro E. cbn [replace attacker_name C map].
    destruct (forth_cases past (String "@" name) []) as [-> | (? & ? & ? & ? & _ & _ & [=] & _)].
    unfold renamed. now rewrite E.
  Qed.

  (* A step leaves the image of all earlier values as it is. *)
  Lemma forth_stable past s x m : justified A P past s ->
    (exists s', In s' past /\ In (x, m) (binds s')) ->
    replace (forth (s :: past)) m = replace (forth past) m.
  Proof.
    intros (_ & _ & H) (s' & earlier & bound). apply replace_agree. intros f args occurs.
    cbn [forth].
    destruct (creation s) as [[name l]|] eqn:E; [|easy]. destruct args; [|easy].
    destruct (String.eqb_spec f (String "#" name)) as [->|]; [exfalso | easy].
    unfold creation in E. destruct H as [? ? ? ? ? [? ? other new | | | | | | | |] | |]; try easy.
    cbn [new_name C] in E. destruct (labelled _); [|easy]. destruct (String.eqb _ _); [|easy].
    injection E as -> _. exact (new _ _ _ earlier bound occurs).
  Qed.

  Lemma forth_created past s x name l : history A P past -> In s past ->
    binds s = [(x, new_name name)] -> creation s = Some (name, l) ->
    replace (forth past) (new_name name) = application (replace (forth past)) l (mover s).
  Proof.
    intros H inside made E. induction past as [|last past IH]; [easy|]. destruct H as [H J].
    assert (stable :
      (forall e, In e (bound (mover s)) -> exists s', In s' past /\ In e (binds s')) ->
      application (replace (forth (last :: past))) l (mover s) =
      application (replace (forth past)) l (mover s)).
    { intro old. unfold application. do 2 f_equal. apply map_ext. intro y.
      destruct (bind_cases (bound (mover s)) y) as [F%old | [_ ->]]; [|easy].
      eapply forth_stable; eassumption. }
    destruct inside as [->|inside].
    - rewrite stable by apply (bound_earlier _ _ _ H), J. cbn [replace new_name C map forth].
      now rewrite E, String.eqb_refl.
    - rewrite stable, (forth_stable _ _ x); auto.
      + exists s. rewrite made. simpl. auto.
      + intros. apply (bound_earlier _ _ _ H (after s));
          [now constructor | apply in_or_app; now right].
  Qed.

  (* Terms that tell a place *)

  Definition denotes (w : term) (p : place) : Prop := exists l others,
    labelled p = Some l /\ same A w (App (symbol l) (session_terms p ++ others)).

  Lemma one_place p q l k others more : labelled p = Some l -> labelled q = Some k ->
    symbol l = symbol k ->
    (length (sessions p) = length (sessions q) ->
     Forall2 (same A) (session_terms p ++ others) (session_terms q ++ more)) -> p = q.
  Proof.
    intros (_ & _ & first & E & E1 & E2)%labelled_sound
      (_ & _ & other & F & F1 & F2)%labelled_sound.
    intros S H.
    assert (long : length (sessions p) = length (sessions q)) by congruence. specialize (H long).
    destruct p as [a ps], q as [b qs]. unfold session_terms in H. cbn [sessions branches] in *.
    f_equal; [congruence|]. rewrite <- (rev_involutive ps), <- (rev_involutive qs). f_equal.
    rewrite <- (rev_length ps), <- (rev_length qs) in long. revert H long.
    generalize (rev ps), (rev qs). clear - R.
    induction l as [|i l IH]; intros [|j r] H [=]; [easy|].
    inversion_clear H as [|? ? ? ? E]. f_equal; [|auto].
    apply (apart _ R) in E as [[= E] _]; try reflexivity. revert j E.
    induction i; intros [|j] [=]; auto.
  Qed.

  Lemma denotes_one w w' p q : denotes w p -> denotes w' q -> same A w w' -> p = q.
  Proof.
    intros (l & ? & Hp & E) (k & ? & Hq & F) H. apply (same_sym _ L) in E.
    apply (same_trans _ L _ _ _ E), (fun H => same_trans _ L _ _ _ H F), (apart _ R) in H as [];
      [eapply one_place; eauto | eapply own_not_plain, labelled_sound; eassumption ..].
  Qed.

  (* The way back *)

  Section Back.
    Variables (spell : term -> string) (whole : list step).
    Hypothesis spell_same : forall s t, same A s t -> spell s = spell t.
    Hypothesis spell_own : forall g, plain g = false -> spell (C g) = g.

    Definition made_by (f : string) (spelt : list string) (s : step) : bool :=
      match creation s with
      | Some (_, l) =>
        let own := map spell (session_terms (at_place (mover s))) in
        String.eqb (symbol l) f && all2 String.eqb own (firstn (length own) spelt)
      | None => false
      end.

    Definition name_for (f : string) (spelt : list string) : option string :=
      if among (inventions G) f then
        let? name := hd_error spelt in
          if String.eqb (sort_of name) (sort_of f) then Some name else None
      else
        let? s := find (made_by f spelt) whole in let? (name, _) := creation s in
          Some (String "#" name).

    Definition undollar (f : string) : string :=
      match f with
      | String a (String b g) => if Ascii.eqb a "$" && Ascii.eqb b "$" then String b g else f
      | _ => f
      end.

    Definition back (f : string) (args : list term) : term :=
      if own f then match name_for f (map spell args) with Some n => C n | None => App f args end
      else App (undollar f) args.

    Lemma back_gentle : gentle A back.
    Proof.
      split; unfold back.
      - intros f args H. destruct (own f) eqn:E; [apply own_not_plain in E; congruence|].
        destruct f as [|a [|b g]]; try easy. cbn in H |- *. now destruct (a =? "$")%char.
      - intros f args. destruct (own f).
        + destruct (name_for _ _) as [n|] eqn:E; [exists n, [] | eauto]. split; [easy|].
          unfold name_for in E. destruct (among _ _).
          * passed. now apply String.eqb_eq.
          * destruct (find _ _) as [s|] eqn:F; [|easy]. apply find_some in F as [_ F].
            unfold made_by in F. destruct (creation s) as [[]|] eqn:H; [|easy]. injection E as <-.
            apply andb_prop in F as [<-%String.eqb_eq _]. symmetry. eapply creation_sound, H.
        + do 2 eexists. split; [reflexivity|]. destruct f as [|a [|b g]]; try easy. cbn [undollar].
          now destruct (Ascii.eqb_spec a "$") as [->|], (b =? "$")%char.
      - intros f ss ts H. replace (map spell ss) with (map spell ts).
        + destruct (own f); [destruct (name_for _ _); [apply (same_refl L)|]|];
            now apply (same_app _ L).
        + induction H; cbn [map]; f_equal; [symmetry|]; auto.
    Qed.

    Lemma back_session i : replace back (session i) = session i.
    Proof. now destruct i. Qed.

    Lemma back_renamed f args : replace back (renamed f args) = App f (map (replace back) args).
    Proof.
      assert (other : forall c g us, c <> "$"%char -> back (String c g) us = App (String c g) us).
      { intros c [|b g] us E%Ascii.eqb_neq; [easy|]. unfold back. cbn [own undollar]. now rewrite E.
        }
      unfold renamed. destruct f as [|c f]; [easy|].
      destruct (Ascii.eqb_spec c "$") as [->|]; [easy|].
      destruct (Ascii.eqb_spec c "@") as [->|]; [|now apply other].
      destruct args; [|now apply other]. destruct (invention _) as [g|] eqn:E; [|now apply other].
      apply invention_sound in E as (E & F & S). cbn [replace C map]. rewrite other by assumption.
      unfold back, name_for. rewrite E, F. cbn [map hd_error].
      now rewrite (spell_own (String "@" f) eq_refl : spell (App _ _) = _), S, String.eqb_refl.
    Qed.

    Hypothesis is_history : history A P whole.

    Lemma back_created s name l abstract : In s whole -> creation s = Some (name, l) ->
      replace back (application abstract l (mover s)) = new_name name.
    Proof.
      intros inside E. destruct (creation_sound _ _ _ E) as [here _].
      destruct (labelled_sound _ _ here) as (is_own & not_invented & _).
      unfold application. cbn [replace]. rewrite map_app. unfold session_terms at 1.
      rewrite map_map, (map_ext _ _ back_session). fold (session_terms (at_place (mover s))).
      unfold back at 1, name_for. rewrite is_own, not_invented, map_app.
      assert (start : forall (a b : list string), firstn (length a) (a ++ b) = a).
      { induction a; simpl; congruence. }
      destruct (find _ _) as [s'|] eqn:F.
      - apply find_some in F as [? F]. replace s' with s; [now rewrite E|].
        apply (one_step_a_place _ _ _ _ _ is_history); try assumption. unfold made_by in F.
        destruct (creation s') as [[name' k]|] eqn:E'; [|easy].
        apply andb_prop in F as [S%String.eqb_eq F]. apply creation_sound in E' as [there _].
        apply (one_place _ _ _ _ [] [] here there (eq_sym S)). intro long. rewrite !app_nil_r.
        replace (length _) with (length (map spell (session_terms (at_place (mover s))))) in F
          by (unfold session_terms; now rewrite !map_length, !rev_length).
        rewrite start in F. revert F. unfold session_terms.
        generalize (rev (sessions (at_place (mover s)))), (rev (sessions (at_place (mover s')))).
        intro ss. induction ss as [|i ss IH]; intros [|j ts]; try discriminate; [constructor|].
        cbn [map all2]. intros [F%String.eqb_eq ?%IH]%andb_prop. constructor; [|assumption].
        unfold session in *. rewrite !spell_own in F by reflexivity. rewrite F. apply (same_refl L).
      - apply (fun H => find_none _ _ H s) in F; [|assumption]. unfold made_by in F.
        rewrite E, String.eqb_refl in F. cbv zeta in F. rewrite start in F. exfalso. revert F.
        generalize (map spell (session_terms (at_place (mover s)))). intro spelt.
        induction spelt; cbn; now rewrite ?String.eqb_refl.
    Qed.

    Lemma back_forth m : replace back (replace (forth whole) m) = m.
    Proof.
      induction m as [| |f args IH|] using term_induction; cbn [replace]; try congruence.
      destruct (forth_cases whole f (map (replace (forth whole)) args))
        as [-> | (s & name & l & ? & ? & ? & -> & none%map_eq_nil & ->)].
      - rewrite back_renamed, map_map. f_equal. rewrite <- map_id. now apply map_ext_Forall.
      - rewrite none. now apply back_created.
    Qed.
  End Back.

  Theorem way_back whole : history A P whole ->
    exists k, gentle A k /\ forall m, replace k (replace (forth whole) m) = m.
  Proof.
    destruct (spelling _ R) as (spell & ? & ?). exists (back spell whole).
    auto using back_gentle, back_forth.
  Qed.
End Naming.
