(* The checker of Horn proofs, for any theory with a lawful model, and its soundness. *)

From Coq Require Import Bool NArith String List.
From Xorcert Require Import Spec HornSpec Model Sums Algebra Signature Semantics Table HornProgram.
Import ListNotations.

(* A substitution, and the steps whose facts it turns some literals into. *)
Definition citation := (bindings * hints * list positive)%type.

Inductive inference := Infer (fact : atomic) (clause : positive) (from : citation).

Record proof (L : Type) := {
  identities : list (identity L);
  inferences : list inference;
  ending : citation }.

Arguments identities {L}. Arguments inferences {L}. Arguments ending {L}.

Fixpoint numbered {A} (n : positive) (l : list A) : trie A :=
  match l with [] => Leaf | a :: l => put n a (numbered (Pos.succ n) l) end.

Lemma numbered_in {A} (l : list A) i a : forall n, get i (numbered n l) = Some a -> In a l.
Proof.
  induction l; intro n; cbn [numbered]; [now rewrite get_leaf|]. rewrite get_put.
  destruct (Pos.eqb i n); [left; congruence | right; eauto].
Qed.

Section Check.
  Context {L : Type}.
  Variables (sg : signature) (law : table -> (sum -> sum) -> L -> option (positive * sum)).
  Variable w : written_program.
  Local Notation tb := (program_atoms w).

  Definition becomes norm (h : mapping) (a b : atomic) : bool :=
    String.eqb (fst a) (fst b) && all2 (sends norm h) (snd a) (snd b).

  (* The substitution's mapping, if it keeps sorts and turns `body` into the cited facts. *)
  Definition discharge norm (facts : trie atomic) body (c : citation) : option mapping :=
    let '(b, hs, premises) := c in
    let? h := image tb norm b hs in
    let cites a n :=
      match get n facts with Some fact => becomes norm h a fact | None => false end in
    if keeps_sorts tb sg norm b && all2 cites body premises then Some h else None.

  Definition infers norm rules facts (step : inference) : option atomic :=
    let (fact, number, from) := step in
    let? (head, body) := get number rules in
    let? h := discharge norm facts body from in
    if becomes norm h head fact then Some fact else None.

  Fixpoint replay norm rules facts (n : positive) steps (last : citation) : outcome :=
    match steps with
    | [] => if discharge norm facts (goals w) last then Accepted else BadAnswer
    | step :: steps =>
      match infers norm rules facts step with
      | Some fact => replay norm rules (put n fact facts) (Pos.succ n) steps last
      | None => BadStep n
      end
    end.

  Definition check_proof (p : proof L) : outcome :=
    match normal_forms_by tb sg (law tb) Leaf (identities p) with
    | Some known => replay (expand known) (numbered 1 (clauses w)) Leaf 1 (inferences p) (ending p)
    | None => BadTable
    end.

  Variables (m : semantics) (terms : trie term).
  Hypothesis laws : lawful sg m.
  Hypothesis exact : faithful tb terms.
  Local Notation program := (map (clause_of terms) (clauses w)).
  Local Notation holds := (derivable (equiv m) (allowed m) program).
  Local Notation answers := (answers (equiv m) (allowed m) program).
  Local Notation literal_of := (literal_of terms).
  Let is_fine := generic_fine _ _ laws.

  Definition sub_in (c : citation) : sub := sub_of tb terms (fst (fst c)).

  Section Steps.
    Variable norm : sum -> sum.
    Hypothesis sound : sound_norm terms sg m norm.

    Lemma becomes_sound h sigma a b : computes terms sg m h sigma -> becomes norm h a b = true ->
      holds (instance sigma (literal_of a)) <-> holds (literal_of b).
    Proof.
      destruct a as [p ss], b as [q ts]. intros correct [E each]%andb_prop.
      apply String.eqb_eq in E. cbn in *. subst q. rewrite map_map.
      assert (one : forall s t, sends norm h s t = true ->
        ev (symbol m) generic (subst sigma (term_of terms s)) =
          ev (symbol m) generic (term_of terms t)).
      { intros. rewrite ev_under, !ev_term_of. eapply sends_sound; eassumption. }
      split; apply by_equality; revert ts each; induction ss; intros [|t ts] each; try easy;
        cbn in *; passed; constructor; auto; apply laws; [|symmetry]; auto.
    Qed.

    Definition all_hold (facts : trie atomic) : Prop :=
      forall n fact, get n facts = Some fact -> holds (literal_of fact).

    Lemma discharge_sound facts body c h : all_hold facts -> discharge norm facts body c = Some h ->
      computes terms sg m h (sub_in c) /\ answers (map literal_of body) (sub_in c).
    Proof.
      destruct c as [[b hs] premises]. unfold discharge, sub_in. cbn [fst]. intros known H.
      destruct (image _ _ _ _) eqn:E; [|discriminate]. eapply image_computes in E; try eassumption.
      destruct (keeps_sorts _ _ _ _) eqn:typed, (all2 _ _ _) eqn:each; try discriminate.
      injection H as ->. repeat split; [assumption | |].
      - apply laws. eapply keeps_sorts_sound; eassumption.
      - apply Forall_forall. revert premises each.
        induction body; intros [|n premises] each; try easy; cbn [all2 map] in *; passed;
          constructor; eauto.
        eapply becomes_sound; eauto.
    Qed.

    Lemma replay_sound last steps : forall facts n, all_hold facts ->
      replay norm (numbered 1 (clauses w)) facts n steps last = Accepted ->
      answers (map literal_of (goals w)) (sub_in last).
    Proof.
      induction steps as [|[fact number from] steps IH]; intros facts n known; cbn [replay infers].
      { destruct (discharge _ _ _ _) eqn:E; [intros _ | discriminate].
        now apply discharge_sound in E. }
      destruct (get number _) as [[head body]|] eqn:rule;
        [apply numbered_in in rule | discriminate].
      destruct (discharge _ _ _ _) eqn:E; [|discriminate].
      destruct (becomes _ _ _ _) eqn:same; [apply IH | discriminate].
      apply discharge_sound in E as (? & ? & ?); [|assumption].
      intros k other. rewrite get_put. destruct (Pos.eqb k n); [intros [= <-] | apply known].
      eapply becomes_sound; try eassumption. eapply by_clause; try eassumption.
      exact (in_map (clause_of terms) _ _ rule).
    Qed.
  End Steps.

  Lemma check_proof_sound p : sound_law terms sg m (law tb) -> check_proof p = Accepted ->
    answers (map literal_of (goals w)) (sub_in (ending p)).
  Proof.
    unfold check_proof. destruct (normal_forms_by _ _ _ _ _) eqn:E; [intro | discriminate].
    apply replay_sound; [eapply normal_forms_sound; eassumption|]. intro. now rewrite get_leaf.
  Qed.
End Check.

Definition gives {L} terms w (p : proof L) program query answer : Prop :=
  states terms w program query /\ answer = sub_in w terms (ending p).

Theorem proof_sound {L} sg law m {terms w} {p : proof L} {program query answer} : lawful sg m ->
  (forall tb, faithful tb terms -> sound_law terms sg m (law tb)) ->
  gives terms w p program query answer -> check_proof sg law w p = Accepted ->
  answers (equiv m) (allowed m) program query answer.
Proof. intros ? ? ((? & -> & ->) & ->). apply check_proof_sound; auto. Qed.

Definition check_free_proof : written_program -> proof Empty_set -> outcome :=
  check_proof (one_sort (fun _ => false)) (fun _ _ _ => None).

Theorem free_proof_sound {terms w p program query answer} :
  gives terms w p program query answer -> check_free_proof w p = Accepted ->
  answers eqv any_substitution program query answer.
Proof.
  apply (proof_sound _ _ (Build_semantics (fun f vs => N.pow 2 (app_place f vs)) _ _)); [|easy].
  apply one_sort_lawful; [reflexivity | apply ev_sound | exact eval_complete].
Qed.
