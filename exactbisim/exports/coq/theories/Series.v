(** * The series of a_k t^k / k!, for coefficients that grow at most geometrically

    It converges for each t, and its derivative is the series of a_(k+1). *)

From Coq Require Export Rfunctions Rseries SeqProp PartSum SeqSeries.
From Exactbisim Require Export Calculus.
Local Open Scope R_scope.

Definition term (t : R) (k : nat) : R := / INR (Factorial.fact k) * t ^ k.
Definition partial (a : nat -> R) (t : R) : nat -> R := sum_f_R0 (fun k => a k * term t k).
Definition shifted (a : nat -> R) (k : nat) : R := a (S k).
Definition geometric (a : nat -> R) : Prop := exists C K, 0 <= K /\ forall k, Rabs (a k) <= C * K ^ k.

Lemma term_first t : term t 0 = 1.
Proof. unfold term; simpl; field. Qed.

Lemma term_next t k : term t (S k) = t / INR (S k) * term t k.
Proof.
  unfold term; rewrite fact_simpl, mult_INR; simpl pow; field; split; [apply INR_fact_neq_0 | now apply not_0_INR].
Qed.

Lemma geometric_shifted a : geometric (shifted a) <-> geometric a.
Proof.
  split; intros (C & K & HK & H).
  - assert (0 <= C) by (generalize (H 0%nat) (Rabs_pos (shifted a 0)); simpl; lra); pose proof (Rabs_pos (a 0%nat)).
    exists (Rabs (a 0%nat) + C), (K + 1); split; [lra | intros [|k]; simpl; [lra|]].
    assert (0 <= K ^ k <= (K + 1) ^ k) by (split; [now apply pow_le | apply pow_incr; lra]).
    apply (Rle_trans _ _ _ (H k)), Rmult_le_compat; nra.
  - exists (C * K), K; split; auto; intro k; rewrite Rmult_assoc; apply (H (S k)).
Qed.

Lemma terms_below a T : geometric a -> 0 <= T ->
  exists B, forall t N, Rabs t <= T -> sum_f_R0 (fun k => Rabs (a k * term t k)) N <= B.
Proof.
  intros (C & K & HK & H) HT; assert (HC : 0 <= C) by (generalize (H 0%nat) (Rabs_pos (a 0%nat)); simpl; lra).
  assert (positive : forall k, 0 < / INR (Factorial.fact k)) by (intro; apply Rinv_0_lt_compat, INR_fact_lt_0).
  destruct (exist_exp (K * T)) as [e sums]; exists (C * e); intros t N small.
  apply (Rle_trans _ (C * sum_f_R0 (term (K * T)) N)).
  - rewrite scal_sum; apply sum_Rle; intros k _; unfold term; specialize (positive k).
    rewrite !Rabs_mult, (Rabs_pos_eq (/ _)), <- RPow_abs, Rpow_mult_distr by lra.
    assert (Rabs (a k) * Rabs t ^ k <= C * K ^ k * T ^ k); [|nra].
    apply Rmult_le_compat; auto using Rabs_pos, pow_le, pow_incr.
  - apply Rmult_le_compat_l, sum_incr; auto; intro k; apply Rmult_le_pos; [now left | apply pow_le; nra].
Qed.

Lemma series_converges a t : geometric a -> {l | Un_cv (partial a t) l}.
Proof.
  intro H; apply cv_cauchy_2, cauchy_abs, cv_cauchy_1, growing_cv.
  - intro N; simpl; apply Rminus_le; ring_simplify; apply Ropp_le_cancel; rewrite Ropp_0, Ropp_involutive;
      apply Rabs_pos.
  - destruct (terms_below a _ H (Rabs_pos t)) as [B below]; exists B; intros ? [N ->]; apply below; lra.
Qed.

Lemma slope_of_term k : slope (fun t => term t (S k)) (fun t => term t k).
Proof.
  apply (slope_same _ _ _ _ (slope_scaled (/ INR (Factorial.fact (S k))) (fun t => derivable_pt_lim_pow t (S k))));
    auto; intro t.
  unfold term; rewrite fact_simpl, mult_INR; simpl pred; field; split; [apply INR_fact_neq_0 | now apply not_0_INR].
Qed.

Lemma slope_of_partial a N : slope (fun t => partial a t (S N)) (fun t => partial (shifted a) t N).
Proof.
  induction N as [|N IH]; [|apply (slope_sum IH (slope_scaled _ (slope_of_term (S N))))].
  apply (slope_same _ _ _ _ (slope_sum (slope_constant (a 0%nat)) (slope_scaled (a 1%nat) (slope_of_term 0)))).
  all: intro; unfold partial, shifted; simpl; rewrite !term_first; ring.
Qed.

Lemma limit_constant a : Un_cv (fun _ => a) a.
Proof. intros eps ?; exists 0%nat; intros; apply Rabs_def1; lra. Qed.

Lemma limit_within u l c B first : Un_cv u l -> (forall N, Rabs (u (first + N)%nat - c) <= B) -> Rabs (l - c) <= B.
Proof.
  intros H near; apply below_by_margins; intros eps [N close]%H; specialize (near N).
  specialize (close (first + N)%nat ltac:(lia)); apply Rabs_def2 in close; rewrite abs_le in *; lra.
Qed.

Lemma slope_of_series a f f' : geometric a ->
  (forall t, Un_cv (partial a t) (f t)) -> (forall t, Un_cv (partial (shifted a) t) (f' t)) -> slope f f'.
Proof.
  intros H%geometric_shifted%geometric_shifted Hf Hf' t.
  destruct (terms_below _ (Rabs t + 1) H) as [B below]; [generalize (Rabs_pos t); lra|].
  assert (bent : forall N s, Rabs (s - t) <= 1 -> Rabs (partial (shifted (shifted a)) s N) <= B).
  { intros N s ?; eapply Rle_trans; [apply Rsum_abs | apply below; generalize (Rabs_triang_inv s t); lra]. }
  assert (HB : 0 <= B).
  { eapply Rle_trans; [apply Rabs_pos | apply (bent 0%nat t), abs_le; lra]. }
  assert (taylor : forall h, Rabs h <= 1 -> Rabs (f (t + h) - f t - h * f' t) <= B * Rabs h * Rabs h).
  { intros h small; rewrite <- (Rminus_0_r (_ - _)); eapply (limit_within _ _ _ _ 1).
    - pose proof (fun s => CV_shift' _ 1 _ (Hf s)) as later.
      apply (CV_minus _ _ _ _ (CV_minus _ _ _ _ (later _) (later _)) (CV_mult _ _ _ _ (limit_constant h) (Hf' t))).
    - intro N; cbv beta; rewrite !Nat.add_1_r; simpl plus; set (d := partial (shifted a) t (S N)).
      eapply Rle_trans; [|apply
        (mean_value t h _ (slope_sum (slope_of_partial a (S N)) (slope_scaled (- d) slope_time)))].
      + right; f_equal; ring.
      + intros s near; apply (Rle_trans _ (B * Rabs (s - t))); [|nra].
        eapply Rle_trans; [|apply (mean_value t (s - t) B (slope_of_partial (shifted a) N)); intros; apply bent; lra].
        right; f_equal; replace (t + (s - t)) with s by ring; unfold d; ring. }
  intros eps ?; assert (room : 0 < eps / (B + 1)) by (apply Rdiv_lt_0_compat; lra).
  assert (eps / (B + 1) * (B + 1) = eps) by (field; lra).
  exists (mkposreal _ (Rmin_pos _ _ Rlt_0_1 room)); simpl; intros h nonzero [? ?]%Rmin_Rgt_l.
  pose proof (Rabs_pos_lt h nonzero) as positive; apply (Rle_lt_trans _ (B * Rabs h)); [|nra].
  apply (Rmult_le_reg_r _ _ _ positive); rewrite <- Rabs_mult; eapply Rle_trans; [|apply taylor; lra].
  right; f_equal; now field.
Qed.
