(* The test of a theory: its sums form a chain, its rules lose weight, and their overlaps join. *)

From Coq Require Import Ascii Bool PeanoNat NArith String List.
From Xorcert Require Import Spec TheorySpec Model Sums Algebra Signature Sorts Patterns Reify.
From Xorcert Require Import Normal.
Import ListNotations.
Local Open Scope N_scope.

(* Two rules are renamed apart by a first letter, which keeps their variables' sorts. *)
Definition mark (c : ascii) : term -> term := subst (fun x => V (String c x)).

Definition both (rho rho' : valuation) : valuation := fun x =>
  match x with
  | String "1" y => rho y
  | String "2" y => rho' y
  | _ => generic x
  end.

(* Each application in a term, with the way to put another term in its place in the marked term. *)
Fixpoint spots (t : term) : list (term * (term -> term)) :=
  match t with
  | App f args =>
    let fix inside before after := match after with
      | [] => []
      | a :: after =>
        map (fun '(p, put) =>
          (p, fun u => App f (map (mark "1") before ++ put u :: map (mark "1") after))) (spots a)
        ++ inside (before ++ [a]) after
      end in
    (t, fun u => u) :: inside [] args
  | _ => []
  end.

Lemma in_spots f args p put : In (p, put) (spots (App f args)) <->
  (App f args, fun u => u) = (p, put) \/
  exists before a after inner, args = before ++ a :: after /\ In (p, inner) (spots a) /\
    put = fun u => App f (map (mark "1") before ++ inner u :: map (mark "1") after).
Proof.
  cbn [spots In]. apply or_iff_compat_l.
  match goal with |- In _ (?g [] args) <-> _ => set (inside := g) end.
  enough (H : forall done, In (p, put) (inside done args) <->
    exists before a after inner, args = before ++ a :: after /\ In (p, inner) (spots a) /\
      put = fun u => App f (map (mark "1") (done ++ before) ++ inner u :: map (mark "1") after))
    by apply H.
  induction args as [|b args IH]; intro done; simpl.
  - split; [easy | now intros ([] & ? & ? & ? & ? & _)].
  - rewrite in_app_iff, IH, in_map_iff. split.
    + intros [([q inner] & [= -> <-] & ?) | (before & a & after & inner & -> & ? & ->)].
      * exists [], b, args, inner. now rewrite app_nil_r.
      * exists (b :: before), a, after, inner. now rewrite <- app_assoc.
    + intros ([|c before] & a & after & inner & [= -> ->] & ? & ->).
      * left. exists (p, inner). now rewrite app_nil_r.
      * right. exists before, a, after, inner. now rewrite <- app_assoc.
Qed.

Lemma all_or_some {A} (C P Q : A -> Prop) l : Forall (fun a => C a -> P a \/ Q a) l ->
  (forall a, In a l -> C a) -> (forall a, In a l -> P a) \/ exists a, In a l /\ Q a.
Proof.
  induction 1 as [|a l H _ IH]; intro each; [now left|]. simpl in *.
  destruct H, IH as [|(b & ? & ?)]; eauto. left. intros b [<-|]; auto.
Qed.

Section Test.
  Variable sg : signature.
  Variable all_rules : list (term * term).

  (* Normal forms of terms whose variables have the sorts of `env` *)

  Fixpoint flip (a : term) (l : list term) : list term :=
    match l with [] => [a] | b :: l => if alike sg a b then l else b :: flip a l end.

  Definition collect (t : term) : term := joined (fold_right flip [] (atoms t)).

  (* Bindings that may match. They are tested afterwards, so nothing is proved of this. *)
  Fixpoint guesses (pattern t : term) : list (list (var * term)) :=
    match pattern, t with
    | V x, _ => [[(x, t)]]
    | T0, T0 => [[]]
    | App f ps, App g ts =>
      let fix each ps ts := match ps, ts with
        | p :: ps, t :: ts =>
          let rest := each ps ts in flat_map (fun b => map (app b) rest) (guesses p t)
        | _, _ => [[]]
        end in
      if String.eqb f g then flat_map (each ps) (orders sg f ts) else []
    | _, _ => []
    end.

  Definition rewrite_root (env : var -> sort) (t : term) :
    option (term * term * list (var * term)) :=
    find (fun '(l, _, b) => alike sg (subst (bind b) l) t &&
        forallb (fun e => typed sg env (snd e) (sort_named sg (fst e))) b)
      (flat_map (fun rule => map (pair rule) (guesses (fst rule) t)) all_rules).

  Fixpoint normalise (fuel : nat) (env : var -> sort) (t : term) : term :=
    match fuel, t with
    | S fuel, a +' b => collect (normalise fuel env a +' normalise fuel env b)
    | S fuel, App f args =>
      let u := App f (map (normalise fuel env) args) in
      match rewrite_root env u with
      | Some (_, r, b) => normalise fuel env (subst (bind b) r)
      | None => u
      end
    | _, _ => t
    end.

  (* Overlaps *)

  (* The ways in which a term without sums can have a sort. *)
  Definition narrow (env : var -> sort) (t : term) (s : sort) : list (var -> sort) :=
    match t with
    | V y => map (update env y) (meets sg (env y) s)
    | App f _ => if below sg (sort_named sg f) s then [env] else []
    | _ => if below sg (zero_sort sg) s then [env] else []
    end.

  Definition solve_for (go : (var -> sort) -> equations -> term -> bool) env x t eqs difference :=
    let put := subst (update V x t) in
    if negb (sumless t) then false
    else if mem x (vars t) then match t with V _ => go env eqs difference | _ => true end
    else forallb (fun env => go env (map (fun e => (put (fst e), put (snd e))) eqs)
      (put difference))
      (narrow env t (env x)).

  (* Under each unifier of `eqs`, which uses no rule, `difference` has the normal form 0. *)
  Fixpoint joins (fuel : nat) (env : var -> sort) (eqs : equations) (difference : term) : bool :=
    match fuel, eqs with
    | O, _ => false
    | S fuel, [] =>
      match normalise fuel env (collect difference) with T0 => true | _ => false end
    | S fuel, (V x, t) :: eqs | S fuel, (t, V x) :: eqs =>
      solve_for (joins fuel) env x t eqs difference
    | S fuel, (T0, T0) :: eqs => joins fuel env eqs difference
    | _, (T0, App _ _) :: _ | _, (App _ _, T0) :: _ => true
    | S fuel, (App f ss, App g ts) :: eqs =>
      if String.eqb f g && Nat.eqb (length ss) (length ts)
      then forallb (fun us => joins fuel env (combine ss us ++ eqs) difference) (orders sg f ts)
      else true
    | _, _ => false
    end.

  Definition overlaps_join (fuel : nat) (rule other : term * term) : bool :=
    let (l, r) := (mark "2" (fst other), mark "2" (snd other)) in
    forallb (fun '(p, put) =>
        joins fuel (sort_named sg) [(mark "1" p, l)] (mark "1" (snd rule) +' put r))
      (spots (fst rule)).
End Test.

Inductive admission := Admissible | SumsAreNoChain | BadRule | RuleMayLoop | OverlapDoesNotJoin.

Definition examine (th : theory) (factor : string -> positive) : admission :=
  let sg := signature_of th in
  let fuel := N.to_nat 4000 in
  if negb (is_chain sg) then SumsAreNoChain
  else if negb (forallb (well_formed sg) (rules th)) then BadRule
  else if negb (forallb (descends sg factor) (rules th)) then RuleMayLoop
  else if forallb (fun rule => forallb (overlaps_join sg (rules th) fuel rule) (rules th))
    (rules th)
  then Admissible else OverlapDoesNotJoin.

Definition factors (l : list (string * positive)) (f : string) : positive :=
  match find (fun e => String.eqb f (fst e)) l with Some (_, n) => n | None => 1 end.
