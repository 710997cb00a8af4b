(** * The ellipsoid x'Px < R^2, in discrete and in continuous time

    As P exceeds the diagonal matrix [floor_of_P], the ellipsoid bounds what the modes that a reduced model leaves out
    can do to it. That no input leads out of it is shown in Reduction.v and HeldReduction.v. *)

From Exactbisim Require Export Verdict Definitions Rounding Congruence QuadraticNorm.
Local Open Scope exact_scope.

Record decay_proof := {
  decay_rate : Q; floor_of_P : qvector; squares_of_floor : squares;
  decay_spill : spill_hint; squares_of_decay : squares; places_of_A : option nat }.

(** Decay seldom needs all the digits of A, and they cost most of the time. *)
Definition coarse_A (p : box) (proof : decay_proof) : ball :=
  match places_of_A proof with Some bits => rounded bits (ball_of qA p) | None => ball_of qA p end.

Definition is_floored (n : nat) (P : qmatrix) (proof : decay_proof) : bool :=
  equals_its_transpose P && is_positive n (floor_of_P proof) &&
  is_semidefinite (msub P (diagonal (floor_of_P proof))) (squares_of_floor proof).

Definition pushes_within (p : box) (P : qmatrix) (push : Q) : bool :=
  let G := congruence P (ball_of qB p) in
  forallb (fun u => form_above G (qrow (qU (midpoint p)) u) (qrow (qU (radii p)) u) <=? push * push) (inputs p).

Definition disturbs_within (E : qmatrix) (floor : qvector) (R eps : Q) : bool :=
  R * R * qdot (column_sums (map (map (fun a => a * a)) E)) (qabs (map Qinv floor)) <=? eps * eps.

(** In the region, Ex has a Euclidean length of at most [eps]. [proof] is read only if there is an ellipsoid. *)
Definition check_region (p : box) (decays : qmatrix -> bool) (bound : option (qmatrix * Q)) (E : qmatrix) (eps : Q)
    (proof : decay_proof) : verdict :=
  require rule_ellipsoid : 0 <=? eps ;;
  match bound with
  | None => require rule_reduction : equal_matrices E [] ;; Accepted
  | Some (P, R) =>
      require rule_decay : (0 <? decay_rate proof) && is_floored (box_dimension p) P proof && decays P ;;
      require rule_ellipsoid :
        (0 <? R) && pushes_within p P (decay_rate proof * R) && disturbs_within E (floor_of_P proof) R eps ;;
      Accepted
  end.

Local Open Scope R_scope.

Lemma in_coarse_A {p sys} proof : member p sys -> in_ball (times (A sys)) (coarse_A p proof).
Proof. intros H%member_A; unfold coarse_A; destruct (places_of_A proof); [now apply in_rounded | easy]. Qed.

Lemma weighted_squares w x : Forall (Rlt 0) w -> 0 <= dot w (squared x).
Proof. intro H; revert x; induction H as [|a w ? _ IH]; intros [|b x]; simpl; try lra. specialize (IH x); nra. Qed.

Lemma floored n P proof : is_floored n P proof = true ->
  equals_its_transpose P = true /\ is_positive n (floor_of_P proof) = true /\ (forall x, 0 <= form P x x) /\
  forall x, dot (reals (floor_of_P proof)) (squared x) <= form P x x.
Proof.
  unfold is_floored; rewrite !andb_true_iff; intros [[? positive] above]; repeat split; auto; intro x.
  all: generalize (semidefinite _ _ x above) (weighted_squares _ x (proj2 (is_positive_spec _ _ positive))).
  all: rewrite form_msub, form_diagonal; lra.
Qed.

Lemma weighted_product t w : Forall (Rlt 0) w -> forall e x, (length x <= length w)%nat ->
  2 * t * dot e (abs x) <= t * t * dot (squared e) (map Rinv w) + dot w (squared x).
Proof.
  induction 1 as [|a w positive Hw IH]; intros e x L.
  { destruct x; [|easy]; simpl; rewrite !dot_nil_r; lra. }
  assert (first : forall c b, 2 * t * (c * Rabs b) <= t * t * (c * c * / a) + a * (b * b)).
  { intros c b; generalize (R_sqr.Rsqr_abs b) (Rle_mult_inv_pos _ _ (Rle_0_sqr (t * c - a * Rabs b)) positive).
    unfold Rsqr; intros ->; replace (_ * _ * / a) with
      (t * t * (c * c * / a) + a * (Rabs b * Rabs b) - 2 * t * (c * Rabs b)) by (field; lra); lra. }
  specialize (first (hd 0 e) (hd 0 x)); specialize (IH (tl e) (tl x) ltac:(destruct x; simpl in *; lia)).
  destruct e, x; simpl in *; rewrite ?dot_nil_r, ?Rabs_R0 in *; lra.
Qed.

Lemma disturbance n E w R eps x :
  disturbs_within E w R eps = true -> is_positive n w = true -> 0 < real R -> length x = n ->
  dot (reals w) (squared x) <= real R * real R ->
  let z := times (real_matrix E) (abs x) in dot z z <= real eps * real eps.
Proof.
  intros H [L positive]%is_positive_spec ? <- inside; unfold disturbs_within in H; passed.
  eapply Rle_trans; [|exact H]; clear H; induction E as [|e E IH]; simpl; [lra|].
  rewrite reals_add, dot_add_l, Rmult_plus_distr_l; apply Rplus_le_compat; auto; clear IH.
  set (T := dot (squared (reals e)) (map Rinv (reals w))); set (z := dot (reals e) (abs x)).
  assert (0 <= T).
  { unfold T; rewrite dot_comm; apply weighted_squares, Forall_map; revert positive;
      apply Forall_impl, Rinv_0_lt_compat. }
  apply (Rle_trans _ (real R * real R * T)).
  - destruct (Req_EM_T z 0) as [-> | ?]; [nra|]; set (t := real R * real R / z).
    assert (tz : t * z = real R * real R) by (unfold t; now field).
    pose proof (weighted_product t _ positive (reals e) x L) as product; fold z T in product.
    assert (t * z * (z * z) <= t * t * T * (z * z)) by (apply Rmult_le_compat_r; nra).
    apply (Rmult_le_reg_l (t * z)); [nra | rewrite <- tz; lra].
  - apply Rmult_le_compat_l; [nra|]; eapply Rle_trans; [right | eapply Rle_trans; [apply Rle_abs|]].
    2: rewrite reals_abs; apply bounded_dot; apply bounded_abs.
    unfold T, squared, reals; rewrite !map_map; f_equal; apply map_ext; intro; now autorewrite with real.
Qed.

(** What the two kinds of time have left to show: that a step keeps the ellipsoid. *)
Definition is_kept (p : box) (decays : qmatrix -> bool) (rate : R) (sys : system) (move : vector -> nat -> vector) :=
  forall P R x u, decays P = true -> 0 < rate -> equals_its_transpose P = true -> (forall x, 0 <= form P x x) ->
    0 < R -> length x = box_dimension p -> is_input sys u ->
    measure (Quadratic P) (times (B sys) (row (U sys) u)) <= rate * R ->
    measure (Quadratic P) x < R -> measure (Quadratic P) (move x u) < R.

Section Region.
  Context {p decays bound E eps proof} (H : check_region p decays bound E eps proof = Accepted).
  Notation region := (in_region (box_dimension p) bound).

  Lemma region_sound :
    0 <= real eps /\ is_open region /\ (exists x, region x /\ same x []) /\
    forall x z, region x -> bounded z (times (real_matrix E) (abs x)) -> dot z z <= real eps * real eps.
  Proof.
    unfold check_region in H; accepted H as sign; split; [now passed|].
    destruct (zeros (box_dimension p)) as (zero & ? & Hzero).
    assert (squares : forall z y, bounded z y -> dot z z <= dot y y).
    { intros z y Hz; apply (Rle_trans _ _ _ (Rle_abs _)), bounded_dot; exact Hz. }
    destruct bound as [[P R]|]; unfold in_region.
    - accepted H as decaying; accepted H as fits; rewrite !andb_true_iff in decaying, fits.
      destruct fits as [[? _] disturbs], decaying as [[_ (transposed & positive & signed & above)%floored] _].
      pose proof (quadratic_seminorm transposed signed) as HN; passed; split; [|split].
      + apply open_meet; [apply open_space|]; intros x inside.
        destruct (norm_continuous HN x (real R - measure (Quadratic P) x)) as (e & ? & near); [lra|].
        exists e; split; auto; intros y Hy%near; generalize (norm_add HN (sub y x) x y ltac:(by_linearity)); lra.
      + exists zero; generalize (norm_zero HN _ Hzero); repeat split; auto; lra.
      + intros x z [L inside] Hz%squares; apply (Rle_trans _ _ _ Hz), (disturbance _ _ _ _ _ _ disturbs positive); auto.
        eapply Rle_trans; [apply above|]; left; apply sqrt_lt_0_alt; rewrite sqrt_square; [exact inside | lra].
    - accepted H as exact; split; [|split]; eauto.
      + apply open_meet; [apply open_space | intros x _; exists 1; split; [lra | easy]].
      + intros x z _ Hz%squares; rewrite (equal_matrices_spec _ _ exact), dot_nil_r in Hz; nra.
  Qed.

  Lemma region_kept sys move x u : member p sys -> is_kept p decays (real (decay_rate proof)) sys move ->
    region x -> is_input sys u -> length (move x u) = box_dimension p -> region (move x u).
  Proof.
    intros Hsys kept [L inside] Hu ?; split; auto; unfold check_region in H; accepted H as sign.
    destruct bound as [[P R]|]; auto; accepted H as decaying; accepted H as fits;
      rewrite !andb_true_iff in decaying, fits.
    destruct fits as [[? pushes] _], decaying as [[? (transposed & _ & signed & _)%floored] ?].
    unfold pushes_within in pushes; passed; apply kept; auto.
    apply (member_inputs Hsys), in_inputs, pushes in Hu; passed; apply sqrt_below; [nra|].
    eapply Rle_trans; [|apply Hu]; apply (form_above_spec transposed (member_B Hsys)), (ball_row _ _ _ (member_U Hsys)).
  Qed.
End Region.
