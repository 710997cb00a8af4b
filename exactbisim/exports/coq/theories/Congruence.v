(** * The quadratic form (Xx)'P(Xx), over a ball X

    With X = M + E it is x'(M'PM)x + (Ex)'(2PMx + PEx), and the radii of X bound the second term. *)

From Exactbisim Require Export Balls Semidefinite.
Local Open Scope exact_scope.

Definition congruence (P : qmatrix) (X : ball) : ball :=
  let PM := mmul P (mid X) in
  {| mid := cross (mid X) PM;
     rad := madd (cross (mabs PM) (rad X)) (cross (rad X) (madd (mabs PM) (mmul (mabs P) (rad X)))) |}.

(** The form of a ball's radii is at most that of the diagonal matrix [spill]. *)
Record spill_hint := { spill : qvector; squares_of_spill : squares }.

Definition spills (G : ball) (hint : spill_hint) : bool :=
  is_semidefinite (msub (diagonal (spill hint)) (rad G)) (squares_of_spill hint).

(** At least v'Gv, over the ball G and the vectors within [rho] of v. *)
Definition form_above (G : ball) (v rho : qvector) : Q :=
  let image := qtimes (mid G) v in
  let moved := error (point (mid G)) v rho in
  let top := qadd (qabs v) rho in
  qdot v image + qdot (qabs v) moved + qdot rho (qadd (qabs image) moved) + qdot top (qtimes (rad G) top).

Local Open Scope R_scope.

Section Congruence.
  Context {P : qmatrix} {X : ball} {f : vector -> vector}.
  Hypothesis (transposed : equals_its_transpose P = true) (Hf : in_ball f X).
  Notation G := (congruence P X).

  Lemma congruence_within x b : bounded x b -> Rabs (form P (f x) (f x) - form (mid G) x x) <= form (rad G) b b.
  Proof.
    intro Hx; pose proof (Hf _ _ Hx) as error.
    pose proof (bounded_times (real_matrix (mmul P (mid X))) _ _ Hx) as image.
    pose proof (bounded_times (real_matrix P) _ _ error) as second_order.
    pose proof (bounded_add _ _ _ _ (bounded_add _ _ _ _ image image) second_order) as both.
    generalize (bounded_dot _ _ _ _ error both) (form_symmetric P (f x) (times (real_matrix (mid X)) x) transposed).
    unfold form; cbn [congruence mid rad]; rewrite times_madd, (dot_add_r b), !dot_cross.
    rewrite (dot_comm (times (real_matrix (mabs _)) b)).
    autorewrite with real; rewrite !abs_le; linear; lra.
  Qed.

  Lemma congruence_spill hint x : spills G hint = true ->
    Rabs (form P (f x) (f x) - form (mid G) x x) <= form (diagonal (spill hint)) x x.
  Proof.
    intro H; eapply Rle_trans; [apply (congruence_within _ _ (bounded_abs x))|].
    generalize (semidefinite _ _ (abs x) H); rewrite form_msub, form_diagonal_abs; lra.
  Qed.

  Lemma form_above_spec v' v rho : within_of v' (reals v) (reals rho) ->
    form P (f v') (f v') <= real (form_above G v rho).
  Proof.
    intro Hv; pose proof (ball_error _ _ _ _ _ (in_point (mid G)) Hv) as moved.
    generalize (congruence_within _ _ (bounded_within _ _ _ _ Hv (bounded_abs _))).
    generalize (bounded_dot _ _ _ _ (bounded_abs (reals v)) moved).
    generalize (bounded_dot _ _ _ _ Hv (bounded_within _ _ _ _ moved (bounded_abs _))).
    unfold form_above, form; cbn [point mid]; autorewrite with real; rewrite !abs_le; linear; lra.
  Qed.
End Congruence.
