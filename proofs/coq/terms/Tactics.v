(* Each exported file runs all its proofs anew, so the speed of their tactics counts. *)

Ltac absurd_by H :=
  lazymatch type of H with
  | _ = _ => discriminate H
  | forall _, _ => fail
  | _ \/ _ => fail
  | exists _, _ => fail
  | ?P => lazymatch type of P with Prop => solve [inversion H] end
  end.

Ltac assume :=
  let H := fresh in
  intro H;
  lazymatch type of H with
  | _ /\ _ => case H; clear H; assume; assume
  | _ => try absurd_by H
  end.

Ltac at_once := solve [trivial with eq_true | reflexivity | symmetry; trivial | contradiction].

Ltac conclude := first [at_once | assume; conclude | split; conclude].

(* The library's `easy`, which `now` calls, inverts each variable and hypothesis, and so takes a
   third of the time. This one inverts only what may be absurd. *)
Ltac easy ::=
  first [ at_once
        | repeat match goal with H : _ /\ _ |- _ => case H; clear H; intros ? ? end;
          first [match goal with H : _ |- _ => absurd_by H end | conclude] ].
