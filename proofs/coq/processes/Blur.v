(* Runs modulo equations that the theory lacks. What is equal in the theory stays so. Terms differ
   if they do once some symbols are given other meanings, under which all the equations hold. *)

From Coq Require Import Bool PeanoNat String List.
From Xorcert Require Import Spec TheorySpec HomomorphismSpec EquationSpec Model Sums.
From Xorcert Require Import ProcessSpec QuerySpec Messages Facts Algebras.
Import ListNotations.

Record meaning := Meaning { blurred : string; parameters : list var; body : term }.

Definition blur (meanings : list meaning) (f : string) (args : list term) : term :=
  match find (fun m => String.eqb (blurred m) f && (length (parameters m) =? length args) &&
    each (among (parameters m)) (variables_in (body m))) meanings with
  | Some m => subst (bind (combine (parameters m) args)) (body m)
  | None => App f args
  end.

Definition of_no_sort (e : term * term) : bool :=
  each (fun x => String.eqb (sort_of x) "Msg") (variables_in (fst e +' snd e)).

Definition blurred_index (eqs : equations) (meanings : list meaning) (I : index) : index :=
  let vague := replace (blur meanings) in
  let hold := each (fun e => of_no_sort e && agree I (fst e) (snd e)) (on_sides vague eqs) in
  {| normal := normal I;
     suits := fun _ => true;
     refuted := fun tests difs =>
       let tests := on_sides vague (on_sides (normal I) tests) in
       some (fun d => agree I (fst d) (snd d)) difs ||
       hold && each of_no_sort tests && refuted I tests [] |}.

Section Modulo.
  Variable eqs : equations.

  Lemma modulo_refl t : modulo eqs t t.
  Proof. apply modulo_xor, eqv_ref. Qed.

  Lemma modulo_subst sigma s t : modulo eqs s t -> modulo eqs (subst sigma s) (subst sigma t).
  Proof.
    induction 1 as [s t H| | | | |]; cbn [subst]; rewrite ?subst_subst, ?map_app;
      [|econstructor; eassumption ..].
    apply modulo_xor. induction H; cbn [subst]; rewrite ?map_app; econstructor; eassumption.
  Qed.

  Theorem modulo_laws : laws (unsorted (modulo eqs)).
  Proof.
    split; [exact (modulo_xor _) | exact (modulo_sym _) | exact (modulo_trans _) |
      exact (modulo_plus _) | | intros; now apply modulo_subst | constructor ..].
    intros f ss ts H. change (modulo eqs (App f ([] ++ ss)) (App f ([] ++ ts))).
    generalize (@nil term). induction H as [|s t ss ts E _ IH]; intro done; [apply modulo_refl|].
    eapply modulo_trans; [apply modulo_app, E|]. specialize (IH (done ++ [t])).
    now rewrite <- !app_assoc in IH.
  Qed.

  Lemma listed_modulo l r sigma :
    listed eqs (l, r) = true -> modulo eqs (subst sigma l) (subst sigma r).
  Proof.
    intros ([s t] & ? & H')%some_true. cbn [fst snd] in H'. destruct (identical s l) eqn:E; [|easy].
    apply identical_eq in E as <-, H' as <-. now apply modulo_equation.
  Qed.

  Let X := V "X"%string.
  Let Y := V "Y"%string.
  Let two s t := bind [("X", s); ("Y", t)]%string.

  Lemma theory_within th : each (listed eqs) (rules th) = true ->
    each (fun f => listed eqs (App f [X; Y], App f [Y; X])) (commutative th) = true ->
    forall s t, TheorySpec.equal th s t -> modulo eqs s t.
  Proof.
    intros ruled commuting. induction 1 as [|f s t H|l r mu H| | | |];
      [|exact (listed_modulo _ _ (two s t) (each_true _ _ commuting _ H))
       |exact (listed_modulo _ _ mu (each_true _ _ ruled _ H))|..]; econstructor; eassumption.
  Qed.

  Lemma homomorphism_within h : listed eqs (App h [X +' Y], App h [X] +' App h [Y]) = true ->
    forall s t, HomomorphismSpec.equal h s t -> modulo eqs s t.
  Proof.
    intro linear. induction 1 as [|s t| | | |];
      [|exact (listed_modulo _ _ (two s t) linear)|..]; econstructor; eassumption.
  Qed.

  Variables (A : algebra) (I : index) (meanings : list meaning).
  Hypotheses (L : laws A) (R : reliable A I).
  Hypothesis top : forall m, of_sort A m "Msg"%string.
  Hypothesis within : forall s t, same A s t -> modulo eqs s t.
  Local Notation vague := (replace (blur meanings)).

  Lemma blur_same f ss ts :
    Forall2 (same A) ss ts -> same A (blur meanings f ss) (blur meanings f ts).
  Proof.
    intro H. unfold blur. rewrite (Forall2_long _ _ _ H).
    destruct (find _ _) as [m|]; [|now apply (same_app _ L)]. apply (subst_same L). intros x _.
    generalize (parameters m). induction H; intros [|z zs]; cbn; try apply (same_refl L).
    now destruct (String.eqb x z).
  Qed.

  Lemma vague_subst sigma t : vague (subst sigma t) = subst (fun x => vague (sigma x)) (vague t).
  Proof.
    induction t as [| |f args IH|] using term_induction; cbn [replace subst]; try congruence.
    apply map_ext_Forall in IH. rewrite map_map, IH, <- (map_map vague).
    generalize (map vague args), (fun x => vague (sigma x)). intros us tau. unfold blur.
    rewrite map_length. destruct (find _ _) as [m|] eqn:E; [|reflexivity].
    apply find_some in E as [_ [[_ long%Nat.eqb_eq]%andb_prop closed]%andb_prop].
    rewrite subst_subst. apply subst_agree. intros x inside%(each_true _ _ closed)%among_in.
    revert long inside. generalize (parameters m). clear.
    induction us as [|u us IH]; intros [|y ys] long inside; try easy. cbn.
    destruct (String.eqb_spec x y); [reflexivity|]. apply IH; [auto | now destruct inside; subst].
  Qed.

  (* On the variables of no sort, any substitution is allowed. *)
  Definition unsorted_part (sigma : sub) : sub :=
    fun x => if String.eqb (sort_of x) "Msg" then sigma x else V x.

  Lemma part_allowed sigma : allowed A (unsorted_part sigma).
  Proof.
    intro x. unfold unsorted_part.
    destruct (String.eqb_spec (sort_of x) "Msg") as [->|]; [apply top | apply L].
  Qed.

  Lemma part_agrees sigma s t : of_no_sort (s, t) = true ->
    subst (unsorted_part sigma) s = subst sigma s /\ subst (unsorted_part sigma) t = subst sigma t.
  Proof.
    intro H. split; apply subst_agree; intros x ?; unfold unsorted_part;
      now rewrite (each_true _ _ H x) by (apply in_or_app; auto).
  Qed.

  Lemma vague_same s t :
    each (fun e => of_no_sort e && agree I (fst e) (snd e)) (on_sides vague eqs) = true ->
    modulo eqs s t -> same A (vague s) (vague t).
  Proof.
    intro hold. assert (argument : forall f before after u v, same A (vague u) (vague v) ->
      same A (vague (App f (before ++ u :: after))) (vague (App f (before ++ v :: after)))).
    { intros. apply blur_same. rewrite !map_app.
      apply Forall2_app; [|constructor; [assumption|]]; apply (sames_refl L). }
    induction 1 as [s t H|l r sigma H| | | |].
    - induction H; [apply (same_xor _ L); constructor .. | now apply (same_sym _ L) |
        eapply (same_trans _ L); eassumption | now apply (same_plus _ L) | now apply argument].
    - apply (in_map (fun e => (vague (fst e), vague (snd e)))), (each_true _ _ hold) in H.
      apply andb_prop in H as [plain E%R]. rewrite !vague_subst. cbn [fst snd] in *.
      destruct (part_agrees (fun x => vague (sigma x)) _ _ plain) as [<- <-].
      now apply (same_subst _ L _ _ _ (part_allowed _)).
    - now apply (same_sym _ L).
    - eapply (same_trans _ L); eassumption.
    - now apply (same_plus _ L).
    - now apply argument.
  Qed.

  Theorem blur_reliable : reliable (unsorted (modulo eqs)) (blurred_index eqs meanings I).
  Proof.
    assert (normal_same := fun t => within _ _ (normal_sound _ _ R t)).
    split; [exact normal_same | intros; now apply within, R | constructor |].
    intros tests difs theta H typed solved.
    apply orb_prop in H as [([s t] & ? & ?%R)%some_true | [[hold plain]%andb_prop H]%andb_prop].
    { exists s, t. split; [assumption | now apply modulo_subst, within]. }
    destruct (refuted_sound _ _ R _ _ _ H (part_allowed (fun x => vague (theta x))))
      as (? & ? & [] & _).
    intros s t inside.
    destruct (part_agrees (fun x => vague (theta x)) _ _ (each_true _ _ plain _ inside)) as [-> ->].
    apply in_map_iff in inside as ([u v] & [= <- <-] & inside). rewrite <- !vague_subst.
    apply (vague_same _ _ hold). revert inside.
    now apply (same_solution _ modulo_laws _ _ _ typed normal_same).
  Qed.
End Modulo.
