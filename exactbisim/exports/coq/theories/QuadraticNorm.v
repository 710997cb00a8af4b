(** * The quadratic norm, the root of x'Px

    The hints are the inverse of P, and squares that show P and gamma^2 P - A'PA to be semidefinite. *)

From Exactbisim Require Export Norm Semidefinite.
Local Open Scope exact_scope.

Definition root_of_form (P : qmatrix) (x : qvector) : Q := root_above (qdot x (qtimes P x)).

Definition quadratic_bounds (P inverse : qmatrix) : bounds :=
  {| size := root_of_form P; within := root_of_form (map qabs P); support := root_of_form inverse |}.

Definition is_quadratic_norm (n : nat) (P inverse : qmatrix) (hint : squares) : bool :=
  equals_its_transpose P && is_semidefinite P hint &&
  equals_its_transpose inverse && equal_matrices (mmul inverse P) (qidentity n).

Definition quadratic_contracts (P M : qmatrix) (gamma : Q) (hint : squares) : bool :=
  is_semidefinite (msub (mscale (gamma * gamma) P) (cross M (mmul P M))) hint.

Local Open Scope R_scope.

Lemma root_of_form_above P x : sqrt (form P (reals x) (reals x)) <= real (root_of_form P x).
Proof. unfold form; rewrite <- reals_times, <- real_dot; apply root_above_spec. Qed.

Lemma root_of_form_nonnegative P x : 0 <= real (root_of_form P x).
Proof. eapply Rle_trans; [apply sqrt_pos | apply root_of_form_above]. Qed.

Lemma sqrt_scaled t a b : 0 <= t -> a <= t * t * b -> sqrt a <= t * sqrt b.
Proof. intros; rewrite <- (sqrt_square t), <- sqrt_mult_alt by nra; now apply sqrt_le_1_alt. Qed.

Section Form.
  Context {P : qmatrix} (transposed : equals_its_transpose P = true) (form_nonnegative : forall x, 0 <= form P x x).
  Notation N := (measure (Quadratic P)).

  Lemma norm_squared x : N x * N x = form P x x.
  Proof. apply sqrt_sqrt, form_nonnegative. Qed.

  Lemma form_expanded a y b z : let x := add (scale a y) (scale b z) in
    form P x x = a * a * (N y * N y) + 2 * a * b * form P y z + b * b * (N z * N z).
  Proof.
    rewrite !norm_squared; generalize (form_symmetric P z y transposed).
    unfold form; simpl; linear; intros ->; ring.
  Qed.

  Lemma cauchy_schwarz y z : Rabs (form P y z) <= N y * N z.
  Proof.
    apply discriminant; try apply sqrt_pos; intros; rewrite <- form_expanded; apply form_nonnegative.
  Qed.

  Lemma quadratic_seminorm : seminorm N.
  Proof.
    assert (positive : forall x, 0 <= N x) by (intro; apply sqrt_pos).
    split; auto; intros x a y b z H; apply sqrt_below.
    - apply Rplus_le_le_0_compat; apply Rmult_le_pos; auto using Rabs_pos.
    - rewrite (times_same _ _ _ H), dot_comm, H, dot_comm; eapply Rle_trans; [right; apply form_expanded|].
      assert (a * b * form P y z <= Rabs a * Rabs b * (N y * N z)).
      { eapply Rle_trans; [apply Rle_abs|]; rewrite <- (Rabs_mult a), (Rabs_mult (a * b)).
        apply Rmult_le_compat_l; [apply Rabs_pos | apply cauchy_schwarz]. }
      generalize (R_sqr.Rsqr_abs a) (R_sqr.Rsqr_abs b); unfold Rsqr; intros -> ->; lra.
  Qed.
End Form.

Lemma quadratic_within P x t y :
  0 <= t -> bounded x (scale t (reals y)) -> measure (Quadratic P) x <= t * real (root_of_form (map qabs P) y).
Proof.
  intros Ht H; eapply Rle_trans; [apply (sqrt_scaled t) | apply Rmult_le_compat_l, root_of_form_above]; auto.
  eapply Rle_trans; [apply Rle_abs|]; eapply Rle_trans; [apply bounded_dot; [|apply bounded_times]; apply H|].
  unfold form; rewrite real_matrix_abs; linear; lra.
Qed.

Lemma quadratic_norm n P inverse hint :
  is_quadratic_norm n P inverse hint = true -> bounds_hold n (measure (Quadratic P)) (quadratic_bounds P inverse).
Proof.
  unfold is_quadratic_norm; rewrite !andb_true_iff; intros [[[HP definite] transposed] inverted].
  pose proof (fun x => semidefinite _ _ x definite) as positive; split.
  - apply (quadratic_seminorm HP positive).
  - apply root_of_form_above.
  - intros; now apply quadratic_within.
  - apply root_of_form_nonnegative.
  - intros c x L; set (y := times (real_matrix inverse) (reals c)).
    assert (dual : forall z, form P y z = dot (reals c) z).
    { intro z; unfold form, y; rewrite dot_comm; etransitivity; [apply (form_symmetric _ _ _ transposed)|].
      unfold form; rewrite <- times_mmul, (equal_matrices_spec _ _ inverted), real_identity, dot_identity; auto.
      now rewrite length_reals. }
    rewrite <- dual; eapply Rle_trans;
      [apply (cauchy_schwarz HP positive) | apply Rmult_le_compat_r; [apply sqrt_pos|]].
    change (sqrt (form P y y) <= real (root_of_form inverse c)); rewrite dual; apply root_of_form_above.
Qed.

Lemma quadratic_contraction P M gamma hint : 0 <= real gamma ->
  quadratic_contracts P M gamma hint = true -> contracts (measure (Quadratic P)) (real_matrix M) (real gamma).
Proof.
  intros Hgamma H x; apply sqrt_scaled; auto; generalize (semidefinite _ _ x H).
  unfold form; autorewrite with real; linear; rewrite dot_cross, times_mmul; lra.
Qed.

Definition quadratic_rules (P inverse : qmatrix) (of_P of_loss : squares) : norm_rules (Quadratic P) :=
  Build_norm_rules (Quadratic P) _ _ _ (fun n => quadratic_norm n P inverse of_P)
    (fun _ M gamma _ _ => quadratic_contraction P M gamma of_loss).
