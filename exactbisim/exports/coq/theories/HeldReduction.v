(** * The rules [decay], [ellipsoid] and [reduction], in continuous time

    Only the small system is sampled. The state stays in the ellipsoid between the samples too, so Ex is bounded
    throughout, and y strays from the motion of the small system by at most min(dt, 1/damping) times that bound. *)

From Exactbisim Require Export Modes Hold Dissipation.
Local Open Scope exact_scope.

Record damping_proof := { damping : Q; damping_spill : spill_hint; squares_of_damping : squares }.

Definition is_damped (L : ball) (proof : damping_proof) : bool :=
  (0 <? damping proof) &&
  dissipates L (mscale (damping proof) (qidentity (length (mid L)))) (damping_spill proof) (squares_of_damping proof).

Definition is_dissipating (p : box) (proof : decay_proof) (P : qmatrix) : bool :=
  dissipates (seen P (coarse_A p proof)) (mscale (decay_rate proof) P) (decay_spill proof) (squares_of_decay proof).

Definition gain (p : plants) (nu : Q) : Q := highest [nu; 1 / (period p + period_radius p)].

Definition check_held_reduction (p : plants) (bound : option (qmatrix * Q)) (C : qmatrix) (small_midpoint : qsystem)
    (proof : reduction_proof) (hint : hold_hint) (damped : damping_proof) : verdict :=
  let small := small_box small_midpoint proof in
  let (L, E) := (modes p C (right_inverse proof), leak p C (right_inverse proof)) in
  require rule_format : has_sizes p C small ;;
  require rule_radius : is_timed p ;;
  require rule_reduction :
    holds_sampled (ball_of qA small) (ball_of qB small) L (seen C (ball_of qB p)) (period p) (period_radius p) hint &&
    holds (ball_of qU small) (ball_of qU p) && (match bound with Some _ => true | None => equal_matrices E [] end) ;;
  require rule_decay : equal_matrices E [] || is_damped L damped ;;
  let push := largest_disturbance proof * gain p (damping damped) in
  check_region p (is_dissipating p (decaying proof)) bound E push (decaying proof).

Local Open Scope R_scope.

Lemma ellipsoid p proof plant t : member p plant -> 0 <= t ->
  is_kept p (is_dissipating p proof) (real (decay_rate proof)) plant
    (fun x u => flow (A plant) (times (B plant) (row (U plant) u)) x t).
Proof.
  intros Hplant Ht P R x u decays rate transposed signed ? _ _; set (b := times (B plant) _); intros push inside.
  pose proof (flow_solves (A plant) b x) as Hz; pose proof (flow_starts (A plant) b x) as start.
  set (z := flow _ _ _) in *; pose proof (slope_of_dot Hz (velocity_times (real_matrix P) Hz)) as HV.
  destruct (settles t _ R HV Ht rate) as (left & ? & below); [intro; apply signed | |].
  - intros s _; cbv beta; pose proof
      (dissipation _ _ _ _ _ (z s) decays (balls _ _ _ _ (in_point P) (in_coarse_A proof Hplant))) as loss.
    rewrite form_mscale in loss; pose proof (cauchy_schwarz transposed signed (z s) b) as pushed;
      apply abs_le in pushed.
    pose proof (form_symmetric P (add (times (A plant) (z s)) b) (z s) transposed) as E; unfold form in *; rewrite E.
    pose proof (Rmult_le_compat_l _ _ _ (sqrt_pos (form P (z s) (z s))) push); unfold form, measure in *; linear; lra.
  - cbv beta in below; rewrite (times_same _ _ _ start), (dot_comm (z 0)), start, (dot_comm _ x) in below.
    rewrite <- (sqrt_square R) in inside |- * by lra; apply sqrt_lt_0_alt in inside.
    apply sqrt_lt_1_alt; split; [apply signed | nra].
Qed.

Lemma gain_covers p nu dt : is_timed p = true -> is_period p dt ->
  0 < real (gain p nu) /\ (real (gain p nu) = real nu \/ real (gain p nu) * dt <= 1).
Proof.
  intros timed Hdt; pose proof (period_positive _ _ timed Hdt); apply abs_le in Hdt.
  set (inverse := (1 / (period p + period_radius p))%exact).
  assert (0 < real inverse /\ real inverse * dt <= 1) as [? ?].
  { unfold inverse; autorewrite with real; set (longest := _ + _); assert (dt <= longest) by (unfold longest; lra).
    assert (0 < / longest) by (apply Rinv_0_lt_compat; lra); generalize (Rinv_r longest ltac:(lra)); split; nra. }
  assert (real inverse <= real (gain p nu)) by (apply highest_above; simpl; auto); split; [lra|].
  unfold gain, highest; fold inverse; cbn [fold_right hd]; repeat destruct (qleb _ _); auto.
Qed.

(** e' = Le + w, from e = 0. *)
Lemma strays L X proof e w dt eps g : velocity e (fun t => add (times L (e t)) (w t)) -> same (e 0) [] ->
  in_ball (times L) X -> (forall t, length (e t) <= length (mid X))%nat -> is_damped X proof = true ->
  0 < dt -> 0 <= eps -> 0 < g -> g = real (damping proof) \/ g * dt <= 1 ->
  (forall t, 0 <= t -> dot (w t) (w t) <= eps * g * (eps * g)) -> dot (e dt) (e dt) <= eps * eps.
Proof.
  intros He start%zero_by_square HL size [nu loss]%andb_prop ? ? ? gained small; passed.
  pose proof (slope_of_dot He He) as HV; pose proof (fun t => dot_square (e t)) as positive.
  assert (rate : forall t, 0 <= t <= dt -> let v := add (times L (e t)) (w t) in
    dot v (e t) + dot (e t) v <= 2 * (euclid (e t) * (eps * g) - real (damping proof) * dot (e t) (e t))).
  { intros t [Ht%small _]; apply sqrt_below in Ht; [|nra].
    generalize (dissipation _ _ _ _ _ (e t) loss HL) (dot_below (e t) (w t)).
    generalize (Rmult_le_compat_l _ _ _ (sqrt_pos (dot (e t) (e t))) Ht); cbv zeta.
    rewrite form_mscale, abs_le, (dot_comm (add _ _)); unfold form, euclid; rewrite real_identity, dot_identity by easy.
    linear; lra. }
  cbv zeta in rate; unfold euclid in rate; destruct gained as [-> | ?].
  - destruct (settles dt _ eps HV ltac:(lra) nu positive) as (left & ? & below); [intros t ?%rate; cbv beta; lra|].
    cbv beta in below; assert (dot (e 0) (e 0) - eps * eps <= 0) by nra; nra.
  - assert (euclid (e dt) <= eps * g * dt).
    { apply (spreads dt _ HV); auto; try nra; intros t ?%rate; specialize (positive t); cbv beta; nra. }
    destruct (euclid_squared (e dt)) as [? <-]; assert (euclid (e dt) <= eps) by nra; nra.
Qed.

Definition composed (M N : matrix) : matrix := map (fun r => mix r N) M.

Lemma times_composed M N x : times (composed M N) x = times M (times N x).
Proof. unfold times at 1 2, composed; rewrite map_map; apply map_ext; intro; apply dot_mix. Qed.

Lemma reduction p bound C small proof hint damped plant dt :
  check_held_reduction p bound C small proof hint damped = Accepted -> member p plant -> is_period p dt ->
  observed (sampled plant dt) (in_region (box_dimension p) bound) (times (real_matrix C)) (small_box small proof)
    (largest_disturbance proof).
Proof.
  unfold check_held_reduction; cbv zeta iota beta; intros H Hplant Hdt.
  accepted H as format; accepted H as timed; accepted H as held; accepted H as damps; rewrite !andb_true_iff in held.
  destruct (sizes_agree _ _ _ format) as (shapes & rows & alike), held as [[HAB HU] _].
  pose proof (member_well_formed Hplant shapes) as formed; pose proof (period_positive _ _ timed Hdt) as positive.
  pose proof (member_dimension Hplant) as size; destruct (gain_covers p (damping damped) dt timed Hdt) as [? gained].
  destruct (region_sound H) as (sign & opened & zero & small_enough); rewrite real_mult in sign, small_enough.
  split; auto using times_linear.
  { intro u; rewrite <- alike; apply (member_inputs Hplant). }
  { intros x [L _]; now rewrite sampled_dimension, size. }
  intros x u Hx Hu; assert (L : length x = dimension plant) by (rewrite size; apply Hx).
  rewrite (sampled_step formed positive x u Hu L); set (W := right_inverse proof) in *; set (v := row (U plant) u).
  pose proof (flow_solves (A plant) (times (B plant) v) x) as Hz; set (z := flow _ _ x) in *.
  assert (stays : forall t, 0 <= t -> in_region (box_dimension p) bound (z t)).
  { intros t Ht; apply (region_kept H plant _ x u Hplant (ellipsoid _ _ _ t Hplant Ht) Hx Hu).
    now rewrite length_of_solution. }
  split; [apply stays; lra|].
  set (M := composed (real_matrix C) (composed (A plant) (real_matrix W)));
    set (N := composed (real_matrix C) (B plant)).
  assert (HM : in_ball (times M) (modes p C W)).
  { apply (ball_same _ _ _ (in_modes Hplant C W)); intro; unfold M; now rewrite !times_composed. }
  assert (HN : in_ball (times N) (seen C (ball_of qB p))).
  { apply (ball_same _ _ _ (balls _ _ _ _ (in_point C) (member_B Hplant))); intro; unfold N;
      now rewrite times_composed. }
  assert (length M = length C /\ length N = length C /\ length (mid (modes p C W)) = length C) as (LM & LN & Lmodes).
  { unfold M, N, composed; simpl; unfold mmul; now rewrite !length_map, length_real_matrix. }
  destruct (hold _ _ _ _ _ _ _ _ _ dt HAB HM HN) as [HF HG]; [lia | lia | lra | easy |];
    rewrite length_real_matrix in rows.
  pose proof (flow_solves M (times N v) (times (real_matrix C) x)) as Hy; set (y := flow M _ _) in *.
  set (e t := add (times (real_matrix C) (z t)) (scale (-1) (y t))); set (w t := @leaked p plant C W (z t)).
  assert (Le : forall t, (length (e t) <= length C)%nat).
  { intro; unfold e, y, scale; rewrite length_add, length_map, length_flow, !length_times, length_real_matrix; lia. }
  assert (start : same (e 0) []).
  { intro c; unfold e, y, z; linear; rewrite (times_same _ _ _ (flow_starts _ _ _)), flow_starts; lra. }
  assert (He : velocity e (fun t => add (times M (e t)) (w t))).
  { apply (velocity_same _ _ _ (velocity_sum (velocity_times (real_matrix C) Hz) (velocity_scaled (-1) Hy)));
      intros t c.
    generalize (@split_by_modes p plant C W (z t) ltac:(unfold z, v; now rewrite length_of_solution) c).
    unfold e, w, M, N, through; linear; rewrite !times_composed; lra. }
  apply (disturbed_step _ _ _ _ _ _ _ _ (e dt) HF HG (ball_held _ _ _ HU (member_U Hplant))).
  - now rewrite length_times, length_real_matrix.
  - now rewrite <- rows.
  - apply bounded_entries; [nra|]; apply orb_prop in damps as [exact | damps].
    + enough (dot (e dt) (e dt) <= 0) by nra; apply zero_by_square.
      assert (solved : solution M [] e).
      { apply (velocity_same _ _ _ He); intros t c; linear; rewrite (within_zero (w t) [] _ ltac:(
          eapply bounded_same; [|apply (in_leak Hplant C W (z t))]; unfold w;
            by_linearity) (equal_matrices_spec _ _ exact _)).
        by_linearity. }
      intro c; rewrite (flow_unique [] dt solved), (flow_linear M dt 0 [] [] 0 [] []); auto; try lra; by_linearity.
    + apply (strays _ _ _ _ _ _ _ (real (gain p (damping damped))) He start HM) with (2 := damps); auto; try nra.
      * now rewrite Lmodes.
      * intros t Ht; apply (small_enough _ _ (stays t Ht) (in_leak Hplant _ _ _)).
  - intro c; unfold e, y; linear; rewrite free_and_forced; [fold v; by_linearity | lra |].
    now rewrite length_times, length_real_matrix.
Qed.

Theorem held_reduction_sound p bound C small c M reducing hint damped proof :
  check_held_reduction p bound C small reducing hint damped = Accepted ->
  check_cells (small_box small reducing) (largest_disturbance reducing) c M proof = Accepted ->
  for_all_sampled p (fun sys => bisimilar sys (reduced_classes (in_region (box_dimension p) bound) C small c) M).
Proof.
  intros reduced cells_ok; pose proof reduced as H; unfold check_held_reduction in H; cbv zeta iota beta in H.
  accepted H as format; accepted H as timed; destruct (sizes_agree _ _ _ format) as [shapes _].
  do 2 (split; [easy|]); intros plant dt Hplant Hdt; apply bisimulation.
  - apply sampled_well_formed, (member_well_formed Hplant shapes).
  - apply (cells_follow _ _ _ _ _ _ _ _ cells_ok (reduction _ _ _ _ _ _ _ _ _ reduced Hplant Hdt)).
Qed.
