(** * What a checker answers, and what follows if it accepts *)

From Exactbisim Require Export Box.

Inductive rule :=
  | rule_format | rule_radius | rule_partition | rule_successor | rule_norm | rule_contraction | rule_closure
  | rule_separation | rule_refinement | rule_reduction | rule_decay | rule_ellipsoid | rule_hold
  | rule_member | rule_motzkin | rule_cases | rule_regular | rule_irregular | rule_image.

Inductive verdict := Accepted | Rejected (broken : rule).

Notation "'require' broken : test ;; rest" := (if test then rest else Rejected broken)
  (at level 200, broken at level 0, test at level 100, rest at level 200, only parsing).

(** Take the next test of an accepted run as the hypothesis [name]. *)
Tactic Notation "accepted" hyp(H) "as" ident(name) :=
  match type of H with (if ?test then _ else _) = _ => destruct test eqn:name; [|discriminate H] end.

(** The box holds its midpoint, and each of its systems has the property. *)
Definition for_all_in (p : box) (property : system -> Prop) : Prop :=
  member p (model p) /\ forall sys, member p sys -> property sys.

Lemma at_midpoint p property : for_all_in p property -> property (model p).
Proof. intros []; auto. Qed.
