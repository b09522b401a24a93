(* What a run needs of the theory: normal forms, sorts, and problems with all their unifiers. The
   checker of answers proves these, and the checker of runs only looks them up. *)

From Coq Require Import Bool String List.
From Xorcert Require Import Spec TheorySpec Sums ProcessSpec QuerySpec Messages.
Import ListNotations.

Record solved := Solved { unknowns : list var; tests : equations; unifiers : list sub }.

(* The equations of `example` pair terms with their normal forms, and its unifier shows the sorts of
   the values that it binds. *)
Record findings := { has_sorts : bool; example : solved; problems : list solved }.

Definition on_sides (f : term -> term) : equations -> equations :=
  map (fun e => (f (fst e), f (snd e))).

Definition ground (t : term) : bool := match variables_in t with [] => true | _ => false end.

Lemma ground_subst sigma t : ground t = true -> subst sigma t = t.
Proof.
  unfold ground. intro H. rewrite <- subst_nothing. apply subst_agree.
  now destruct (variables_in t).
Qed.

(* What the checker of runs may ask. `refuted` says that no solution of some equations keeps the
   sides of each of some differences apart. *)
Record index := {
  normal : term -> term;
  suits : var * term -> bool;
  refuted : equations -> equations -> bool }.

Definition agree (I : index) (s t : term) : bool := identical (normal I s) (normal I t).

Definition listed (eqs : equations) (e : term * term) : bool :=
  some (fun k => if identical (fst k) (fst e) then identical (snd k) (snd e) else false) eqs.

Definition normal_in (forms : equations) (t : term) : term :=
  let t := flat t in
  match find (fun e => identical (fst e) t) forms with Some e => snd e | None => t end.

Definition sorted_in (sorts : list (term * sort)) (e : var * term) : bool :=
  let m := flat (snd e) in let s := sort_of (fst e) in
  String.eqb s "Msg" ||
  some (fun k => if String.eqb (snd k) s then identical (fst k) m else false) sorts.

Definition undoes (forms : equations) (xs : list var) (sigma : sub) (d : term * term) : bool :=
  each (among xs) (variables_in (fst d +' snd d)) &&
  identical (normal_in forms (subst sigma (fst d))) (normal_in forms (subst sigma (snd d))).

Definition refuted_in (forms : equations) (answers : list solved) (eqs difs : equations) : bool :=
  let eqs := on_sides (normal_in forms) eqs in
  some (fun p =>
    if each (listed eqs) (tests p)
    then each (fun sigma => some (undoes forms (unknowns p) sigma) difs) (unifiers p)
    else false) answers.

Definition index_of (F : findings) : index :=
  let (xs, pairs, sigmas) := example F in
  let forms := flat_map (fun sigma => on_sides (fun t => flat (subst sigma t)) pairs) sigmas in
  let sorts := flat_map (fun sigma : sub => map (fun x => (flat (sigma x), sort_of x)) xs) sigmas in
  {| normal := normal_in forms;
     suits := if has_sorts F then sorted_in sorts else fun _ => true;
     refuted := refuted_in forms
       (map (fun p => Solved (unknowns p) (on_sides flat (tests p)) (unifiers p)) (problems F)) |}.

Section Sound.
  Variable A : algebra.

  Definition solution (theta : sub) (eqs : equations) : Prop :=
    forall s t, In (s, t) eqs -> same A (subst theta s) (subst theta t).

  Definition exemplary (p : solved) : Prop :=
    forall sigma, In sigma (unifiers p) -> allowed A sigma /\ solution sigma (tests p).

  Definition covers (p : solved) : Prop :=
    forall theta, allowed A theta -> solution theta (tests p) ->
    exists sigma gamma, In sigma (unifiers p) /\ allowed A gamma /\
      forall x, In x (unknowns p) -> same A (theta x) (subst gamma (sigma x)).

  (* What the checker of runs may rely on. *)
  Record reliable (I : index) : Prop := {
    normal_sound t : same A (normal I t) t;
    agree_sound s t : agree I s t = true -> same A s t;
    suits_sound x m : suits I (x, m) = true -> of_sort A m (sort_of x);
    refuted_sound eqs difs theta : refuted I eqs difs = true -> allowed A theta ->
      solution theta eqs -> exists s t, In (s, t) difs /\ same A (subst theta s) (subst theta t) }.

  Hypothesis L : laws A.
  Let sym := same_sym _ L.
  Let trans := same_trans _ L.
  Let flat_same t : same A (flat t) t := same_xor _ L _ _ (flat_eqv t).

  Lemma same_solution theta f eqs : allowed A theta -> (forall t, same A (f t) t) ->
    solution theta (on_sides f eqs) <-> solution theta eqs.
  Proof.
    intros typed H. assert (E := fun t => same_subst _ L _ _ _ typed (H t)). split.
    - intros solved s t ?. eapply trans, trans, E; [apply sym, E|].
      apply solved, in_map_iff. now exists (s, t).
    - intros solved ? ? ([s t] & [= <- <-] & ?)%in_map_iff. eapply trans, trans, sym, E; auto.
  Qed.

  Theorem index_reliable F :
    (forall m s, has_sorts F = false \/ s = "Msg"%string -> of_sort A m s) ->
    exemplary (example F) -> Forall covers (problems F) -> reliable (index_of F).
  Proof.
    intros none solves covered. unfold index_of. destruct (example F) as [xs pairs sigmas].
    cbv zeta. set (I := {| normal := _ |}).
    assert (normal_same : forall t, same A (normal I t) t).
    { intro t. cbn [normal I]. unfold normal_in.
      destruct (find _ _) as [e|] eqn:E; [|apply flat_same].
      apply find_some in E
        as [(sigma & [_ H]%solves & ([u v] & <- & ?%H)%in_map_iff)%in_flat_map E].
      apply flat_identical, (same_xor _ L) in E. eapply trans, trans, E; [apply flat_same | auto]. }
    assert (equal : forall s t, agree I s t = true -> same A s t).
    { intros s t E%identical_eq. eapply trans, normal_same. rewrite <- E. apply sym, normal_same. }
    split; [exact normal_same | exact equal | |].
    - intros x m. cbn [suits I]. destruct (has_sorts F); [|auto]. unfold sorted_in. cbn [fst snd].
      intros [?%String.eqb_eq | (? & known & H)%some_true]%orb_prop; [auto|].
      apply in_flat_map in known as (sigma & [typed _]%solves & (y & <- & _)%in_map_iff).
      cbn [fst snd] in H. destruct (String.eqb_spec (sort_of y) (sort_of x)) as [<-|]; [|easy].
      apply (same_sorted _ L _ _ _ (typed y)), L, flat_identical, H.
    - intros eqs difs theta (? & (p & <- & known)%in_map_iff & H)%some_true ok solved.
      cbn [tests unifiers unknowns] in H. destruct (each _ (on_sides _ _)) eqn:implied; [|easy].
      rewrite Forall_forall in covered.
      destruct (covered p known theta ok) as (sigma & gamma & member & ? & instance).
      { apply (same_solution _ flat _ ok flat_same).
        intros s t ([u v] & ? & E)%(each_true _ _ implied)%some_true. cbn [fst snd] in E.
        destruct (identical u s) eqn:E'; [|easy]. apply identical_eq in E as <-, E' as <-.
        now apply (proj2 (same_solution _ _ eqs ok normal_same)). }
      apply (each_true _ _ H), some_true in member as ([s t] & ? & [bound E%equal]%andb_prop).
      exists s, t. split; [assumption|]. apply (same_subst _ L gamma) in E; [|assumption].
      rewrite !subst_subst in E. cbn [fst snd variables_in] in *.
      assert (special : forall x, In x (variables_in s ++ variables_in t) ->
        same A (theta x) (subst gamma (sigma x))).
      { intros x ?%(each_true _ _ bound)%among_in. auto. }
      eapply trans, trans; [| exact E | apply sym]; apply (subst_same L); auto using in_or_app.
  Qed.
End Sound.

(* From the words of Spec.v and HomomorphismSpec.v, and from those of TheorySpec.v *)

Section Unsorted.
  Variable eq : term -> term -> Prop.

  Lemma unsorted_sorts m s : false = false \/ s = "Msg"%string -> of_sort (unsorted eq) m s.
  Proof. easy. Qed.

  Lemma unsorted_exemplary xs ps answer :
    (forall sigma, In sigma answer -> solution (unsorted eq) sigma ps) ->
    exemplary (unsorted eq) (Solved xs ps answer).
  Proof. now intros H sigma ?%H. Qed.

  Lemma unsorted_covers xs ps answer :
    (forall theta, solution (unsorted eq) theta ps -> exists sigma gamma, In sigma answer /\
      forall x, In x xs -> eq (theta x) (subst gamma (sigma x))) ->
    covers (unsorted eq) (Solved xs ps answer).
  Proof. intros H theta _ (sigma & gamma & [])%H. now exists sigma, gamma. Qed.
End Unsorted.

Section Theory.
  Variable th : theory.

  Lemma theory_sorts m s : true = false \/ s = "Msg"%string -> of_sort (in_theory th) m s.
  Proof. intros [| ->]; [easy|]. exists m. split; [apply by_xor, eqv_ref | constructor]. Qed.

  Lemma theory_exemplary xs ps answer : (forall sigma, In sigma answer -> solves th sigma ps) ->
    exemplary (in_theory th) (Solved xs ps answer).
  Proof. exact (fun H => H). Qed.

  Lemma theory_covers xs ps answer :
    complete_set th xs answer ps -> covers (in_theory th) (Solved xs ps answer).
  Proof.
    intros H theta typed solved. destruct (H theta (conj typed solved)) as (sigma & ? & gamma & []).
    now exists sigma, gamma.
  Qed.
End Theory.
