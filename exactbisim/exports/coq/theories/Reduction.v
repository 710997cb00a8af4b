(** * The rules [decay], [ellipsoid] and [reduction], in discrete time *)

From Exactbisim Require Export Modes.
Local Open Scope exact_scope.

Definition is_decaying (p : box) (proof : decay_proof) (P : qmatrix) : bool :=
  let kept := 1 - decay_rate proof in
  let G := congruence P (coarse_A p proof) in
  let loss := msub (msub (mscale (kept * kept) P) (mid G)) (diagonal (spill (decay_spill proof))) in
  (0 <? kept) && spills G (decay_spill proof) && is_semidefinite loss (squares_of_decay proof).

Definition check_reduction (p : box) (bound : option (qmatrix * Q)) (C : qmatrix) (small_midpoint : qsystem)
    (proof : reduction_proof) : verdict :=
  let small := small_box small_midpoint proof in
  let W := right_inverse proof in
  require rule_format : has_sizes p C small ;;
  require rule_radius : has_radii p ;;
  require rule_reduction :
    holds (ball_of qA small) (modes p C W) && holds (ball_of qB small) (seen C (ball_of qB p)) &&
    holds (ball_of qU small) (ball_of qU p) ;;
  check_region p (is_decaying p (decaying proof)) bound (leak p C W) (largest_disturbance proof) (decaying proof).

Local Open Scope R_scope.

Lemma decay p P proof sys : is_decaying p proof P = true -> equals_its_transpose P = true -> member p sys ->
  0 < 1 - real (decay_rate proof) /\ contracts (measure (Quadratic P)) (A sys) (1 - real (decay_rate proof)).
Proof.
  unfold is_decaying; rewrite !andb_true_iff; intros [[? spilling] loss] transposed Hsys; passed; split; auto.
  intro x; apply sqrt_scaled; [lra|]; generalize (congruence_spill transposed (in_coarse_A proof Hsys) _ x spilling).
  generalize (semidefinite _ _ x loss); rewrite abs_le, !form_msub, form_mscale; autorewrite with real.
  unfold form; lra.
Qed.

Lemma ellipsoid p proof sys : member p sys -> is_kept p (is_decaying p proof) (real (decay_rate proof)) sys (step sys).
Proof.
  intros Hsys P R x u decays _ transposed signed _ _ _ push inside;
    destruct (decay _ _ _ _ decays transposed Hsys) as [? HA].
  eapply Rle_lt_trans; [now apply (norm_add (quadratic_seminorm transposed signed)) | specialize (HA x); nra].
Qed.

Lemma reduction p bound C small proof sys :
  check_reduction p bound C small proof = Accepted -> member p sys ->
  observed sys (in_region (box_dimension p) bound) (times (real_matrix C)) (small_box small proof)
    (largest_disturbance proof).
Proof.
  unfold check_reduction; cbv zeta; intros H Hsys; accepted H as format; accepted H as radii_ok; accepted H as held.
  rewrite !andb_true_iff in held; destruct (sizes_agree _ _ _ format) as (shapes & rows & alike), held as [[HA HB] HU].
  destruct (region_sound H) as (? & opened & zero & small_enough); split; auto using times_linear.
  - intro u; now rewrite (member_inputs Hsys).
  - intros x [L _]; now rewrite (member_dimension Hsys).
  - intros x u Hx Hu; split.
    { apply (region_kept H sys (step sys)); auto using ellipsoid.
      now rewrite (length_step _ _ _ (member_well_formed Hsys shapes)), (member_dimension Hsys). }
    eapply (disturbed_step _ _ _ _ _ _ _ _ (@leaked p sys C (right_inverse proof) x)).
    + apply (ball_held _ _ _ HA), (in_modes Hsys).
    + apply (ball_held _ _ _ HB), (balls _ _ _ _ (in_point C) (member_B Hsys)).
    + apply (ball_held _ _ _ HU), (member_U Hsys).
    + now rewrite length_times.
    + unfold leaked, through; rewrite length_times; lia.
    + apply bounded_entries, (small_enough x _ Hx (in_leak Hsys _ _ _)); auto.
    + intro c; generalize (@split_by_modes p sys C (right_inverse proof) x (proj1 Hx) c); unfold through; linear; lra.
Qed.

Theorem reduction_sound p bound C small c M reducing proof :
  check_reduction p bound C small reducing = Accepted ->
  check_cells (small_box small reducing) (largest_disturbance reducing) c M proof = Accepted ->
  holds_in p (fun _ => reduced_classes (in_region (box_dimension p) bound) C small c) M.
Proof.
  intros reduced cells_ok; pose proof reduced as H; unfold check_reduction in H; cbv zeta in H.
  accepted H as format; accepted H as radii_ok; split; [now apply radius|]; intros sys Hsys; apply bisimulation.
  - apply (member_well_formed Hsys), (sizes_agree _ _ _ format).
  - apply (cells_follow _ _ _ _ _ _ _ _ cells_ok (reduction _ _ _ _ _ _ reduced Hsys)).
Qed.
