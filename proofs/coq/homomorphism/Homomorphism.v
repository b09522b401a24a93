(* The identity and the steps for a homomorphism, as in docs/reference/certificates.md, and their
   soundness. *)

From Coq Require Import Bool PeanoNat NArith String List.
From Xorcert Require Import Spec Model Sums Algebra Signature Semantics Table Checker Soundness.
From Xorcert Require Import Certificate Claims Unsorted HomomorphismSpec HomomorphismModel Polynomials.
Import ListNotations.
Local Open Scope N_scope.

(* Numbered facts or atoms, each with its polynomial. *)
Definition multiples := list (positive * N).

Record relation := Relation {
  multiples_of : multiples;
  subject : positive;
  own_coefficient : N;
  modulus : N;
  quotient : sum;
  partners : multiples;
  inner : list (positive * positive * N) }.

Inductive homomorphism_step :=
| Divide (ms : multiples) (divisor : N) (result : sum)
| Define (x : positive) (s : sum)
| CycleModulo (members : list relation).

Section Steps.
  Variable h : string.

  Definition under_h (tb : table) (i : positive) : option sum :=
    let? (f, args) := app_at tb i in is_image h f args.

  (* For each atom a, where h(a) is in the table. Nothing rests on this being right. *)
  Fixpoint images (t : table) (place : positive -> positive) (found : trie positive) :=
    match t with
    | Leaf => found
    | Fork even here odd =>
      images even (fun i => place (xO i)) (images odd (fun i => place (xI i))
        match here with
        | Some (NApp f [[a]]) => if String.eqb f h then put a (place xH) found else found
        | _ => found
        end)
    end.

  (* An application of h is the sum of h applied to each summand. *)
  Definition distributed (tb : table) : (sum -> sum) -> positive -> option (positive * sum) :=
    let places := images tb (fun i => i) Leaf in
    let image a :=
      let? j := get a places in
      match under_h tb j with Some [k] => if Pos.eqb k a then Some [j] else None | _ => None end in
    fun norm i => let? s := under_h tb i in let? t := gather image (norm s) in Some (i, t).

  Variable cx : context.
  Local Notation tb := (atoms_of cx).

  Fixpoint monomial (fuel : nat) (i : positive) : positive * N :=
    match fuel, under_h tb i with
    | S fuel, Some [k] => let (a, p) := monomial fuel k in (a, N.double p)
    | _, _ => (i, 1)
    end.

  Definition combination : list (sum * N) -> vector :=
    flat_map (fun e => scale (snd e) (collect (map (monomial patience) (norm cx (fst e))))).

  Definition or_zero (s : option sum) : sum := match s with Some s => s | None => [] end.

  Definition adds_up (b : branch) (ms : multiples) (parts : list (sum * N)) : bool :=
    let cited := map (fun e => (or_zero (get (fst e) (facts b)), snd e)) ms in
    if collect (combination (cited ++ parts)) then true else false.

  Definition is_free (i : positive) : bool :=
    match app_at tb i with Some (f, _) => negb (String.eqb f h) | None => false end.

  Definition argument_at (members : list relation) (at_ : positive * positive) : sum :=
    or_zero (let? m := item members (fst at_) in
      let? (_, args) := app_at tb (subject m) in item args (snd at_)).

  Definition relation_holds (b : branch) (members : list relation) (m : relation) : bool :=
    match own_coefficient m with 0 => false | Npos c => exceeds (modulus m) c end &&
    forallb is_free (subject m :: map fst (partners m)) &&
    adds_up b (multiples_of m)
      ([([subject m], own_coefficient m); (quotient m, modulus m)] ++
       map (fun e => ([fst e], snd e)) (partners m) ++
       map (fun e => (argument_at members (fst e), snd e)) (inner m)).

  Definition pairs_of (m : relation) : list (case homomorphism_step) :=
    flat_map (fun u => if aligned cx (subject m) u then [Equal (subject m, u)] else [])
      (map fst (partners m)).

  Definition homomorphism_rule (b : branch) (s : homomorphism_step) : outcome homomorphism_step :=
    match s with
    | Divide ms 0 _ => Invalid
    | Divide ms d s => provided (adds_up b ms [(s, d)]) (Go (add_fact s b) [])
    | Define x s => provided (are_new cx b s [x]) (Go (add_fact (x :: s) b) [])
    | CycleModulo [] => Invalid
    | CycleModulo members =>
      provided (forallb (relation_holds b members) members) (Split (flat_map pairs_of members))
    end.
End Steps.

Definition one_homomorphism (h : string) : signature := one_sort (fun f => String.eqb f h).

Definition check_homomorphism (h : string) : certificate positive homomorphism_step -> verdict :=
  check (one_homomorphism h) (distributed h) (homomorphism_rule h).

Section Proofs.
  Variable h : string.
  Let sg := one_homomorphism h.
  Let model := {| symbol := happ h; equiv := equal h; allowed := fun _ => True |}.

  Lemma happ_free f vs : String.eqb f h = false -> happ h f vs = 2 ^ app_place f vs.
  Proof.
    unfold happ. destruct (is_image h f vs) eqn:E; [|reflexivity].
    apply is_image_some in E as [-> _]. now rewrite String.eqb_refl.
  Qed.

  Lemma under_h_value tb terms rho i s : faithful tb terms -> under_h h tb i = Some s ->
    value terms model rho i = hom h (total (value terms model rho) s).
  Proof.
    unfold under_h. intro exact. destruct (app_at tb i) as [[f args]|] eqn:E; [|discriminate].
    intros [-> ->]%is_image_some. rewrite (value_app _ _ model exact _ _ _ _ E).
    cbn [symbol model map]. unfold happ. now rewrite is_image_h.
  Qed.

  Lemma distributed_sound tb terms : faithful tb terms -> sound_law terms sg model (distributed h tb).
  Proof.
    intros exact normal l i t rho sound H ?. unfold distributed in H.
    destruct (under_h h tb l) as [s|] eqn:E; [|discriminate].
    destruct (gather _ _) eqn:G; [injection H as <- <- | discriminate].
    rewrite (under_h_value _ _ _ _ _ exact E), <- sound by assumption.
    rewrite <- (gather_total _ (fun a => hom h (value terms model rho a)) _ _ _ G).
    - clear G. induction (normal s); cbn [total]; [apply hom_0 | rewrite hom_lxor; congruence].
    - intros a u F. destruct (get a _) as [j|]; [|discriminate].
      destruct (under_h h tb j) as [[|k []]|] eqn:Ej; try discriminate.
      destruct (Pos.eqb_spec k a) as [->|]; [injection F as <- | discriminate].
      now rewrite total_one, (under_h_value _ _ _ _ _ exact Ej), total_one.
  Qed.

  Section Branch.
    Context {cx : context} {terms : trie term}.
    Hypothesis honest : truthful sg model cx terms.
    Variables (rho : valuation) (b : branch).
    Hypothesis alive : @live sg model cx terms rho b.
    Local Notation tb := (atoms_of cx).
    Local Notation val := (value terms model rho).
    Let exact := is_faithful _ _ _ _ honest.

    Definition worth_of (e : sum * N) : N := act h (snd e) (total val (fst e)).

    Lemma monomial_value fuel : forall i,
      act h (snd (monomial h cx fuel i)) (val (fst (monomial h cx fuel i))) = val i.
    Proof.
      induction fuel; intro i; cbn [monomial]; [reflexivity|].
      destruct (under_h h tb i) as [[|k []]|] eqn:E; try reflexivity.
      rewrite (under_h_value _ _ _ _ _ exact E), total_one, <- (IHfuel k).
      destruct (monomial h cx fuel k). apply act_double.
    Qed.

    Lemma combination_value parts : worth h val (combination h cx parts) = total worth_of parts.
    Proof.
      unfold combination. generalize patience. intro fuel.
      induction parts as [|e parts IH]; cbn [flat_map total]; [reflexivity|].
      rewrite worth_app, IH, worth_scale, worth_collect. unfold worth, worth_of. do 2 f_equal.
      rewrite total_map, <- (norm_sound _ _ _ _ honest rho (fst e)) by apply alive.
      apply total_ext. intros. apply monomial_value.
    Qed.

    Lemma adds_up_sound ms parts : adds_up h cx b ms parts = true -> total worth_of parts = 0.
    Proof.
      unfold adds_up. destruct (collect _) eqn:E; [intros _ | discriminate].
      apply (f_equal (worth h val)) in E. rewrite worth_collect, combination_value, total_app in E.
      apply N.lxor_eq in E as <-. induction ms as [|[n p] ms IH]; [reflexivity|].
      cbn [map total]. rewrite IH. unfold worth_of. cbn [fst snd]. rewrite N.lxor_0_r.
      destruct (get n _) eqn:F; cbn [or_zero]; [rewrite (live_facts _ _ alive _ _ F)|]; apply act_0.
    Qed.

    Definition rank (i : positive) : N :=
      match app_at tb i with Some (f, args) => app_place f (map (total val) args) | None => 0 end.

    Lemma free_value i : is_free h cx i = true -> val i = 2 ^ rank i /\ unlifted h (rank i).
    Proof.
      unfold is_free, rank. destruct (app_at tb i) as [[f args]|] eqn:E; [|discriminate].
      intro F. apply negb_true_iff in F. split.
      - rewrite (value_app _ _ model exact _ _ _ _ E). now apply happ_free.
      - intros k [-> _]%app_place_inj. now rewrite String.eqb_refl in F.
    Qed.

    Lemma same_rank t u : is_free h cx t = true -> is_free h cx u = true -> rank u = rank t ->
      aligned cx t u <> None.
    Proof.
      unfold is_free, rank, aligned.
      destruct (app_at tb t) as [[f ss]|], (app_at tb u) as [[g ts]|]; try discriminate.
      intros _ _ [-> E%(f_equal (@length N))]%app_place_inj. rewrite !map_length in E.
      unfold sum in *. now rewrite String.eqb_refl, E, Nat.eqb_refl.
    Qed.

    Lemma misses_all {A} r (part : A -> sum * N) l : unlifted h r ->
      (forall a, In a l -> misses h r (total val (fst (part a)))) ->
      misses h r (total worth_of (map part l)).
    Proof.
      intro. induction l; simpl; intro; [apply misses_0|]. apply misses_lxor; [apply misses_act|]; auto.
    Qed.

    (* The member of greatest rank is in no argument, so only one of its partners can cancel it. *)
    Lemma modulo_sound first rest : let members := first :: rest in
      forallb (relation_holds h cx b members) members = true ->
      Exists (@happens sg model cx terms _ rho) (flat_map (pairs_of cx) members).
    Proof.
      destruct (greatest (fun m => rank (subject m)) rest first) as (m & inside & above).
      intro members. fold members in inside, above. rewrite forallb_forall. intro hold.
      apply hold in inside as H. apply andb_prop in H as [[higher free]%andb_prop zero%adds_up_sound].
      rewrite forallb_forall in free. set (t := subject m) in *.
      assert (Ht := free t (or_introl eq_refl)). destruct (free_value _ Ht) as [one root].
      destruct (in_dec N.eq_dec (rank t) (map rank (map fst (partners m)))) as [found|none].
      - apply in_map_iff in found as (u & same & partner). assert (Hu := free u (or_intror partner)).
        apply Exists_exists. exists (Equal (t, u)). split.
        + apply in_flat_map. exists m. split; [assumption|]. apply in_flat_map. exists u.
          generalize (same_rank _ _ Ht Hu same). fold t. destruct (aligned cx t u); simpl; tauto.
        + change (val t = val u). now rewrite one, (proj1 (free_value _ Hu)), same.
      - destruct (own_coefficient m) as [|c]; [discriminate|].
        destruct (no_multiple h (rank t) c (modulus m) (total val (quotient m)) root higher).
        rewrite total_app in zero. apply N.lxor_eq in zero. cbn [total] in zero.
        unfold worth_of at 1 2 in zero. cbn [fst snd] in zero.
        rewrite total_one, N.lxor_0_r, one in zero. rewrite zero, total_app.
        apply misses_lxor; apply misses_all; try assumption; cbn [fst].
        + intros e partner%(in_map fst). destruct (free_value _ (free _ (or_intror partner))) as [E ?].
          rewrite total_one, E. apply misses_atom; [assumption|].
          intro same. apply none. rewrite <- same. now apply in_map.
        + intros e _. unfold argument_at. destruct (item members _) as [m'|] eqn:E; [|apply misses_0].
          apply item_in, above in E. unfold rank at 1 in E.
          destruct (app_at tb (subject m')) as [[f args]|]; [|apply misses_0].
          destruct (item args _) eqn:F; [apply item_in in F | apply misses_0].
          eapply misses_argument; [|exact E]. now apply in_map.
    Qed.

    Lemma rule_sound done s : @keeps sg model cx terms _ done rho (homomorphism_rule h cx b s).
    Proof.
      destruct s as [ms [|d] s | x s | [|first rest]]; try exact I; apply keeps_provided; intro H.
      - apply adds_up_sound in H. rewrite total_one in H. now apply keeps_fact, (act_injective h d).
      - destruct (define_sound honest rho _ _ _ H alive) as (rho' & ? & ? & defined & same).
        { right. right. exists EmptyString. repeat split. now left. }
        left. exists rho'. split; [assumption|]. apply add_live; [assumption|].
        cbn [total]. rewrite defined. apply N.lxor_eq_0_iff. symmetry. now apply total_ext.
      - right. now apply modulo_sound.
    Qed.
  End Branch.

  Theorem homomorphism_sound {c xs ps answer missed} :
    describes c xs ps answer missed -> check_homomorphism h c = Accepted -> forall k,
    match item (tasks c) k with
    | Some t => shows_unsorted (equal h) xs ps answer missed t
    | None => True
    end.
  Proof.
    apply (check_unsorted (app := happ h)). split; [|split].
    - apply one_sort_lawful; [apply happ_free | apply hom_sound | apply hom_exact].
    - apply distributed_sound.
    - intros cx terms honest done rho b s alive. now apply rule_sound.
  Qed.
End Proofs.
