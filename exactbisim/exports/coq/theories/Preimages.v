(** * An exact system sends a polyhedron into a union if the preimages of the union cover it *)

From Exactbisim Require Export Partition.
Local Open Scope exact_scope.

Definition exact_box (sys : qsystem) : box := {| midpoint := sys; radii := Build_qsystem [] [] [] |}.

Definition preimage (sys : qsystem) (u : nat) (g : inequality) : inequality :=
  {| strict := strict g; normal := qmix (normal g) (qA sys);
    limit := limit g - qdot (normal g) (digit (exact_box sys) u) |}.

Definition check_preimages (sys : qsystem) (classes : list (list polyhedron)) (M : machine)
    (steps : list (list (list (list case_step)))) : verdict :=
  let test u targets := let covers := is_covered (map (map (preimage sys u)) targets) in fun P => covers [P] in
  require rule_cases : all_images (exact_box sys) classes M test steps ;; Accepted.

Local Open Scope R_scope.

Lemma exact_step given sys x u : member (exact_box given) sys -> same (step sys x u) (step (real_system given) x u).
Proof.
  intro H; assert (exact : forall f M x, in_ball f {| mid := M; rad := [] |} -> same (f x) (times (real_matrix M) x)).
  { intros f M y Hf; now apply (within_zero _ _ _ (Hf y _ (bounded_abs y))). }
  assert (input : same (row (U sys) u) (row (real_matrix (qU given)) u)).
  { rewrite <- reals_row; apply (within_zero _ _ _ (ball_row _ _ u (member_U H))); now destruct u. }
  intro c; linear; now rewrite (exact _ _ _ (member_A H)), (exact _ _ _ (member_B H)), (times_same _ _ _ input).
Qed.

Theorem preimages_sound given classes M proof steps (property : system -> Prop) :
  check_partition (exact_box given) classes M proof = Accepted -> check_preimages given classes M steps = Accepted ->
  (forall sys, keeps sys (polyhedral (length (qA given)) classes) M -> property sys) ->
  for_all_in (exact_box given) property.
Proof.
  intros parted H conclude; unfold check_preimages in H; cbv zeta in H; accepted H as covered.
  split; [apply (partition_keeps _ _ _ _ (real_system given) parted)|]; intros sys Hsys.
  apply conclude, (partition_keeps _ _ _ _ sys parted); auto; apply (images_sent _ _ _ _ _ _ covered Hsys).
  intros u targets P hint x covers _ _ inside; apply (cases _ x) in covers; auto; rewrite Exists_map in covers.
  revert covers; apply Exists_impl; intro Q; unfold in_polyhedron; rewrite Forall_map; apply Forall_impl; intro g.
  unfold satisfies; rewrite (exact_step given sys x u Hsys); cbn [preimage strict normal limit].
  autorewrite with real; cbn [exact_box midpoint]; linear; destruct (strict g); lra.
Qed.
