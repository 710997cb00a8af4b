(** * Decay in continuous time, and what a bounded push can do against it *)

From Coq Require Export Sqrt_reg.
From Exactbisim Require Export Congruence Calculus.
Local Open Scope exact_scope.

Definition plus_transpose (M : qmatrix) : qmatrix := madd M (cross M (qidentity (length M))).

(** x'Gx <= - x'Fx, over the ball G. *)
Definition dissipates (G : ball) (F : qmatrix) (spilt : spill_hint) (hint : squares) : bool :=
  spills {| mid := []; rad := plus_transpose (rad G) |} spilt &&
  is_semidefinite (msub (mscale (- (1)) (plus_transpose (madd (mid G) F))) (diagonal (spill spilt))) hint.

Local Open Scope R_scope.

Lemma form_plus_transpose M x : form (plus_transpose M) x x = 2 * form M x x.
Proof.
  unfold form, plus_transpose; rewrite times_madd, dot_add_r, dot_cross, real_identity, dot_identity.
  - rewrite (dot_comm _ x); ring.
  - now rewrite length_times, length_real_matrix.
Qed.

Lemma dissipation G F spilt hint f x : dissipates G F spilt hint = true -> in_ball f G -> dot x (f x) <= - form F x x.
Proof.
  intros [spilling loss]%andb_prop Hf.
  generalize (bounded_dot _ _ _ _ (bounded_abs x) (Hf _ _ (bounded_abs x))).
  generalize (semidefinite _ _ (abs x) spilling) (semidefinite _ _ x loss); cbn [rad].
  rewrite !form_msub, form_mscale, !form_plus_transpose, form_diagonal_abs, abs_le.
  unfold form; autorewrite with real; linear; lra.
Qed.

(** V is the square of a norm that decays at the rate, against a push of at most the rate times the radius. *)
Lemma settles {V V'} T rate radius : slope V V' -> 0 <= T -> 0 < rate -> (forall t, 0 <= V t) ->
  (forall t, 0 <= t <= T -> V' t <= 2 * (sqrt (V t) * (rate * radius) - rate * V t)) ->
  exists left, 0 < left /\ V T - radius * radius <= left * (V 0 - radius * radius).
Proof.
  intros H HT ? positive pushed; apply (gronwall T (- rate) _ H HT); intros t Ht%pushed.
  generalize (sqrt_sqrt _ (positive t)) (Rle_0_sqr (sqrt (V t) - radius)); unfold Rsqr; intros.
  assert (2 * sqrt (V t) * radius <= V t + radius * radius) by lra; nra.
Qed.

(** Without decay, the norm grows no faster than the push. The margin keeps the root differentiable. *)
Lemma spreads {V V'} T push : slope V V' -> 0 <= T -> 0 <= push -> (forall t, 0 <= V t) -> V 0 <= 0 ->
  (forall t, 0 <= t <= T -> V' t <= 2 * (sqrt (V t) * push)) -> sqrt (V T) <= push * T.
Proof.
  intros H HT ? positive start pushed; apply below_by_margins; intros eps ?; set (W t := V t + eps * eps).
  assert (HW : forall t, 0 < W t /\ sqrt (V t) <= sqrt (W t)).
  { intro t; specialize (positive t); unfold W; split; [|apply sqrt_le_1_alt]; nra. }
  assert (root : slope (fun t => sqrt (W t)) (fun t => / (2 * sqrt (W t)) * (V' t + 0))).
  { intro t; apply (derivable_pt_lim_comp W sqrt); [apply (slope_sum H (slope_constant _))|].
    apply derivable_pt_lim_sqrt, HW. }
  apply (rise_below T push) in root; auto.
  - cbv beta in root; replace (W 0) with (eps * eps) in root by (specialize (positive 0); unfold W; lra).
    rewrite sqrt_square in root by lra; destruct (HW T); lra.
  - intros t Ht%pushed; destruct (HW t) as [?%sqrt_lt_R0 ?]; apply (Rmult_le_reg_l (2 * sqrt (W t))); [lra|].
    rewrite <- Rmult_assoc, Rinv_r by lra; nra.
Qed.
