(** * The rule [reduction], in discrete time: classes that come from y = Cx

    For any W, CA = (CAW)C + E with E = CA(I - WC). So y follows the small system (CAW, CB), disturbed by Ex. *)

From Exactbisim Require Export Cells Ellipsoid.
Local Open Scope exact_scope.

(** [decaying] is read only if there is an ellipsoid. *)
Record reduction_proof := {
  small_radii : qsystem; right_inverse : qmatrix; largest_disturbance : Q; decaying : decay_proof }.

Definition check_region (p : box) (bound : option (qmatrix * Q)) (E : qmatrix) (eps : Q) (proof : decay_proof)
    : verdict :=
  require rule_ellipsoid : 0 <=? eps ;;
  match bound with
  | None => require rule_reduction : equal_matrices E [] ;; Accepted
  | Some (P, R) =>
      require rule_decay : is_decaying p P proof ;;
      require rule_ellipsoid :
        (0 <? R) && pushes_within p P (decay_rate proof * R) && disturbs_within E (floor_of_P proof) R eps ;;
      Accepted
  end.

Definition check_reduction (p : box) (bound : option (qmatrix * Q)) (C : qmatrix) (small_midpoint : qsystem)
    (proof : reduction_proof) : verdict :=
  let small := {| midpoint := small_midpoint; radii := small_radii proof |} in
  require rule_format :
    has_shapes p && (length C =? box_dimension small)%nat && (length (inputs p) =? length (inputs small))%nat ;;
  require rule_radius : has_radii p ;;
  let CA := product (point C) (ball_of qA p) in
  let W := right_inverse proof in
  require rule_reduction :
    holds (ball_of qA small) (product CA (point W)) && holds (ball_of qB small) (product (point C) (ball_of qB p)) &&
    holds (ball_of qU small) (ball_of qU p) ;;
  let E := product CA (point (msub (qidentity (box_dimension p)) (mmul W C))) in
  check_region p bound (magnitude E) (largest_disturbance proof) (decaying proof).

Local Open Scope R_scope.

Lemma region_sound p bound E eps proof sys :
  check_region p bound E eps proof = Accepted -> member p sys -> well_formed sys ->
  let region := in_region (box_dimension p) bound in
  is_open region /\ (exists x, region x /\ same x []) /\
  (forall x u, region x -> is_input sys u -> region (step sys x u)) /\
  forall x i, region x -> times (real_matrix E) (abs x) @ i <= real eps.
Proof.
  unfold check_region; intros H Hsys formed; accepted H as sign.
  destruct (zeros (box_dimension p)) as (zero & ? & Hzero).
  assert (sized : forall x u, length (step sys x u) = box_dimension p).
  { intros; now rewrite length_step, (member_dimension Hsys). }
  destruct bound as [[P R]|]; unfold in_region.
  - accepted H as decays; accepted H as fits; rewrite !andb_true_iff in fits; destruct fits as [[? pushes] disturbs].
    destruct (decay _ _ _ _ decays Hsys) as (_ & _ & HN & positive & floored & _); passed; split; [|split; [|split]].
    + apply open_meet; [apply open_space|]; intros x inside.
      destruct (norm_continuous HN x (real R - measure (Quadratic P) x)) as (e & ? & near); [lra|].
      exists e; split; auto; intros y Hy%near; generalize (norm_add HN (sub y x) x y ltac:(by_linearity)); lra.
    + exists zero; generalize (norm_zero HN _ Hzero); repeat split; auto; lra.
    + intros x u [_ inside] Hu; split; auto; now apply (ellipsoid p P proof).
    + intros x i [L inside]; apply (disturbance _ _ _ _ _ _ _ disturbs positive); auto.
      eapply Rle_trans; [apply floored|]; left; apply sqrt_lt_0_alt; rewrite sqrt_square; [exact inside | lra].
  - accepted H as exact; passed; split; [|split; [|split]]; eauto.
    + apply open_meet; [apply open_space | intros x _; exists 1; split; [lra | easy]].
    + intros x i _; now rewrite <- dot_axis, (equal_matrices_spec _ _ exact), dot_nil_r.
Qed.

Lemma reduction p bound C small proof sys :
  check_reduction p bound C small proof = Accepted -> member p sys ->
  observed sys (in_region (box_dimension p) bound) (times (real_matrix C))
    {| midpoint := small; radii := small_radii proof |} (largest_disturbance proof).
Proof.
  unfold check_reduction; cbv zeta; intros H Hsys; accepted H as format; accepted H as radii_ok; accepted H as held.
  rewrite !andb_true_iff in format, held.
  destruct format as [[shapes rows%Nat.eqb_eq] count%Nat.eqb_eq], held as [[HA HB] HU].
  destruct (region_sound _ _ _ _ _ _ H Hsys (member_well_formed Hsys shapes)) as (opened & zero & kept & small_enough).
  split; auto using times_linear.
  - intro u; rewrite (member_inputs Hsys), <- !in_inputs; unfold inputs in *; rewrite !seq_length in count.
    now rewrite count.
  - intros x [L _]; now rewrite (member_dimension Hsys).
  - intros x u Hx Hu; split; auto; pose proof (balls _ _ _ _ (in_point C) (member_A Hsys)) as CA.
    set (rest := msub (qidentity (box_dimension p)) (mmul (right_inverse proof) C)) in *.
    eapply (disturbed_step _ _ _ _ _ _ _ _ (times (real_matrix C) (times (A sys) (times (real_matrix rest) x)))).
    + apply (ball_held _ _ _ HA), (balls _ _ _ _ CA (in_point _)).
    + apply (ball_held _ _ _ HB), (balls _ _ _ _ (in_point C) (member_B Hsys)).
    + apply (ball_held _ _ _ HU), (member_U Hsys).
    + now rewrite length_times, length_real_matrix.
    + rewrite length_times, length_real_matrix; lia.
    + intro i; eapply Rle_trans; [|apply (small_enough x i Hx)].
      apply (ball_magnitude _ _ _ _ (balls _ _ _ _ CA (in_point rest)) (bounded_abs x)).
    + intro c; unfold rest; autorewrite with real; linear.
      rewrite (times_same _ _ _ (times_identity _ x (Nat.eq_le_incl _ _ (proj1 Hx)))); lra.
Qed.

Theorem reduction_sound p bound C small c M reducing proof :
  check_reduction p bound C small reducing = Accepted ->
  let small_box := {| midpoint := small; radii := small_radii reducing |} in
  check_cells small_box (largest_disturbance reducing) c M proof = Accepted ->
  holds_in p (fun _ => reduced_classes (in_region (box_dimension p) bound) C small c) M.
Proof.
  intros reduced small_box cells_ok; pose proof reduced as H; unfold check_reduction in H; cbv zeta in H.
  accepted H as format; accepted H as radii_ok; split; [now apply radius|]; intros sys Hsys; apply bisimulation.
  - passed; now apply (member_well_formed Hsys).
  - apply (cells_follow _ _ _ _ _ _ _ _ cells_ok (reduction _ _ _ _ _ _ reduced Hsys)).
Qed.
