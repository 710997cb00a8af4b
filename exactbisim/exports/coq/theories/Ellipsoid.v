(** * The rules [decay] and [ellipsoid], in discrete time

    No system of the box leaves the ellipsoid x'Px < R^2. As P exceeds the diagonal matrix [floor_of_P], the ellipsoid
    also bounds what the modes that a reduced model leaves out can do to it. *)

From Exactbisim Require Export Box Congruence QuadraticNorm.
Local Open Scope exact_scope.

Record decay_proof := {
  decay_rate : Q; floor_of_P : qvector; squares_of_floor : squares;
  decay_spill : spill_hint; squares_of_decay : squares }.

Definition is_decaying (p : box) (P : qmatrix) (proof : decay_proof) : bool :=
  let kept := 1 - decay_rate proof in
  let G := congruence P (ball_of qA p) in
  let loss := msub (msub (mscale (kept * kept) P) (mid G)) (diagonal (spill (decay_spill proof))) in
  (0 <? decay_rate proof) && (0 <? kept) && equals_its_transpose P &&
  is_positive (box_dimension p) (floor_of_P proof) &&
  is_semidefinite (msub P (diagonal (floor_of_P proof))) (squares_of_floor proof) &&
  spills G (decay_spill proof) && is_semidefinite loss (squares_of_decay proof).

Definition pushes_within (p : box) (P : qmatrix) (push : Q) : bool :=
  let G := congruence P (ball_of qB p) in
  forallb (fun u => form_above G (qrow (qU (midpoint p)) u) (qrow (qU (radii p)) u) <=? push * push) (inputs p).

Definition disturbs_within (E : qmatrix) (floor : qvector) (R eps : Q) : bool :=
  R * R * qdot (column_sums (map (map (fun a => a * a)) E)) (qabs (map Qinv floor)) <=? eps * eps.

Local Open Scope R_scope.

Lemma weighted_squares w x : Forall (Rlt 0) w -> 0 <= dot w (squared x).
Proof. intro H; revert x; induction H as [|a w ? _ IH]; intros [|b x]; simpl; try lra. specialize (IH x); nra. Qed.

Lemma decay p P proof sys : is_decaying p P proof = true -> member p sys ->
  0 < real (decay_rate proof) < 1 /\ equals_its_transpose P = true /\ seminorm (measure (Quadratic P)) /\
  is_positive (box_dimension p) (floor_of_P proof) = true /\
  (forall x, dot (reals (floor_of_P proof)) (squared x) <= form P x x) /\
  contracts (measure (Quadratic P)) (A sys) (1 - real (decay_rate proof)).
Proof.
  unfold is_decaying; rewrite !andb_true_iff; intros [[[[[[? ?] transposed] positive] above] spilling] loss] Hsys.
  assert (floored : forall x, dot (reals (floor_of_P proof)) (squared x) <= form P x x).
  { intro x; generalize (semidefinite _ _ x above); rewrite form_msub, form_diagonal; lra. }
  passed; split; [lra|]; split; [|split; [|split; [|split]]]; auto.
  - apply (quadratic_seminorm transposed); intro x; eapply Rle_trans; [|apply floored].
    apply weighted_squares, (is_positive_spec _ _ positive).
  - intro x; apply sqrt_scaled; [lra|].
    generalize (congruence_spill transposed (member_A Hsys) _ x spilling).
    generalize (semidefinite _ _ x loss); rewrite abs_le, !form_msub, form_mscale; autorewrite with real.
    unfold form; lra.
Qed.

Lemma ellipsoid p P proof R sys x u :
  is_decaying p P proof = true -> pushes_within p P (decay_rate proof * R) = true -> 0 < real R -> member p sys ->
  is_input sys u -> measure (Quadratic P) x < real R -> measure (Quadratic P) (step sys x u) < real R.
Proof.
  intros decaying pushes positive Hsys Hu%(member_inputs Hsys)%in_inputs inside.
  destruct (decay _ _ _ _ decaying Hsys) as (rate & transposed & HN & _ & _ & HA).
  unfold pushes_within in pushes; passed; apply pushes in Hu; passed.
  assert (measure (Quadratic P) (times (B sys) (row (U sys) u)) <= real (decay_rate proof) * real R).
  { apply sqrt_below; [nra|]; eapply Rle_trans; [|apply Hu].
    apply (form_above_spec transposed (member_B Hsys)), (ball_row _ _ _ (member_U Hsys)). }
  eapply Rle_lt_trans; [now apply (norm_add HN) | specialize (HA x); nra].
Qed.

(** ** The disturbance *)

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

Lemma row_in_column_sums M i : bounded (reals (qrow M i)) (reals (column_sums M)).
Proof.
  revert i; induction M as [|r M IH]; intros i j; [destruct i; simpl; rewrite entry_nil, Rabs_R0; lra|].
  simpl column_sums; rewrite reals_add, reals_abs, entry_add, entry_abs; destruct i as [|i].
  - generalize (bounded_nonnegative _ _ j (IH 0%nat)); unfold qrow; simpl; lra.
  - generalize (IH i j) (Rabs_pos (reals r @ j)); unfold qrow; simpl; lra.
Qed.

Lemma disturbance n E w R eps x i :
  disturbs_within E w R eps = true -> is_positive n w = true -> 0 < real R -> 0 <= real eps -> length x = n ->
  dot (reals w) (squared x) <= real R * real R -> times (real_matrix E) (abs x) @ i <= real eps.
Proof.
  intros H [L positive]%is_positive_spec ? ? <- inside; unfold disturbs_within in H; passed.
  set (T := dot (reals (column_sums _)) _) in *; rewrite entry_times; set (e := row (real_matrix E) i).
  assert (row_bound : dot (squared e) (map Rinv (reals w)) <= T).
  { eapply Rle_trans; [right | eapply Rle_trans; [apply Rle_abs|]].
    2: apply bounded_dot; [apply (row_in_column_sums _ i) | apply bounded_abs].
    unfold e; rewrite <- reals_row; unfold qrow, squared, reals.
    rewrite (map_nth (map (fun a => qmult a a)) E [] i : nth i _ [] = _), !map_map.
    f_equal; apply map_ext; intro; now autorewrite with real. }
  set (z := dot e (abs x)); apply Rnot_lt_le; intro far; set (t := real R * real R / z).
  assert (tz : t * z = real R * real R) by (unfold t; field; lra).
  pose proof (weighted_product t _ positive e x L) as product; fold z in product.
  assert (0 < t) by nra; assert (t * z <= t * t * T) by nra; assert (z <= t * T) by nra.
  rewrite <- tz in H; nra.
Qed.
