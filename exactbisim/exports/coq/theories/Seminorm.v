(** * What the proofs need to know of a norm

    Everything later is proved once, for any seminorm with rational upper bounds of three kinds. The bound on
    [support] makes the seminorm a norm on vectors of n entries. *)

From Exactbisim Require Export Matrices.
Local Open Scope R_scope.

Definition seminorm (N : vector -> R) : Prop :=
  (forall x, 0 <= N x) /\
  forall x a y b z, same x (add (scale a y) (scale b z)) -> N x <= Rabs a * N y + Rabs b * N z.

Record bounds := { size : qvector -> Q; within : qvector -> Q; support : qvector -> Q }.

Record bounds_hold (n : nat) (N : vector -> R) (b : bounds) : Prop := {
  is_seminorm : seminorm N;
  size_above : forall x, N (reals x) <= real (size b x);
  within_above : forall x t y, 0 <= t -> bounded x (scale t (reals y)) -> N x <= t * real (within b y);
  support_nonnegative : forall c, 0 <= real (support b c);
  support_above : forall c x, (length c <= n)%nat -> Rabs (dot (reals c) x) <= real (support b c) * N x }.

Definition contracts (N : vector -> R) (M : matrix) (gamma : R) : Prop := forall x, N (times M x) <= gamma * N x.

Section Laws.
  Context {N : vector -> R} (HN : seminorm N).

  Lemma norm_nonnegative x : 0 <= N x.
  Proof. apply HN. Qed.

  Lemma norm_scale x a y : same x (scale a y) -> N x <= Rabs a * N y.
  Proof.
    intro H; eapply Rle_trans; [apply (proj2 HN x a y 0 y) | rewrite Rabs_R0; lra].
    intro c; rewrite H; by_linearity.
  Qed.

  Lemma norm_same x y : same x y -> N x <= N y.
  Proof.
    intro H; rewrite <- (Rmult_1_l (N y)), <- Rabs_R1; apply norm_scale; intro c; rewrite H; by_linearity.
  Qed.

  Lemma norm_zero x : same x [] -> N x <= 0.
  Proof.
    intro H; rewrite <- (Rmult_0_l (N x)), <- Rabs_R0; apply norm_scale; intro c; rewrite H; by_linearity.
  Qed.

  Lemma norm_add y z x : same x (add y z) -> N x <= N y + N z.
  Proof.
    intro H; eapply Rle_trans; [apply (proj2 HN x 1 y 1 z) | rewrite Rabs_R1; lra].
    intro c; rewrite H; by_linearity.
  Qed.

  Lemma norm_sub y z x : same x (sub y z) -> N x <= N y + N z.
  Proof.
    intro H; eapply Rle_trans; [apply (proj2 HN x 1 y (-1) z) | rewrite Rabs_R1, Rabs_left; lra].
    intro c; rewrite H; by_linearity.
  Qed.

  Lemma norm_mix x M : N (mix x M) <= dot (abs x) (map N M).
  Proof.
    revert M; induction x as [|a x IH]; intros [|r M]; simpl; try now apply norm_zero.
    eapply Rle_trans; [now apply norm_add|]; apply Rplus_le_compat; [now apply norm_scale | apply IH].
  Qed.

  Lemma norm_by_axes n x y z : length y = n -> bounded x y -> bounded (map N (identity n)) z -> N x <= dot y z.
  Proof.
    intros L Hy Hz; apply (Rle_trans _ (N (mix x (identity n)))).
    - apply norm_same; intro c; symmetry; apply mix_identity; intros i far.
      specialize (Hy i); rewrite (entry_past y), abs_le in Hy by lia; lra.
    - eapply Rle_trans; [apply norm_mix|]; eapply Rle_trans; [apply Rle_abs | apply bounded_dot; auto].
      intro i; now rewrite entry_abs, Rabs_Rabsolu.
  Qed.

  Lemma norm_continuous x room : 0 < room -> exists eps, 0 < eps /\ forall y, close eps x y -> N (sub y x) < room.
  Proof.
    intro H; set (n := length x); set (ones := map (fun _ => 1) (seq 0 n)).
    set (K := dot ones (abs (map N (identity n)))); pose proof (Rle_abs K); pose proof (Rabs_pos K).
    set (eps := room / (Rabs K + 1)); assert (0 < eps) by (apply Rdiv_lt_0_compat; lra).
    assert (eps * (Rabs K + 1) = room) by (unfold eps; field; lra).
    exists eps; split; auto; intros y [L Hy].
    apply (Rle_lt_trans _ (eps * K)); [|nra].
    unfold K; rewrite <- dot_scale_l; apply (norm_by_axes n); [| |apply bounded_abs].
    { unfold scale, ones; now rewrite !length_map, length_seq. }
    intro i; unfold ones; rewrite entry_scale, entry_tabulated, entry_sub; destruct (Nat.ltb_spec i n).
    - specialize (Hy i); lra.
    - rewrite !entry_past by lia; apply abs_le; lra.
  Qed.

  Lemma contracts_power M gamma j x : 0 <= gamma -> contracts N M gamma -> N (power M j x) <= gamma ^ j * N x.
  Proof. intros ? H; induction j; simpl; [lra | eapply Rle_trans; [apply H | nra]]. Qed.
End Laws.

(** ** A seminorm after a linear map *)

Lemma seminorm_after N f : seminorm N -> is_linear f -> seminorm (fun x => N (f x)).
Proof. intros HN H; split; intros; apply HN; auto. Qed.

Lemma ball_open N f centre r : seminorm N -> is_linear f -> is_open (fun x => N (sub (f x) centre) < r).
Proof.
  intros HN Hf x inside.
  destruct (norm_continuous (seminorm_after N f HN Hf) x (r - N (sub (f x) centre))) as (eps & ? & H); [lra|].
  exists eps; split; auto; intros y Hy; apply H in Hy.
  enough (N (sub (f y) centre) <= N (f (sub y x)) + N (sub (f x) centre)) by lra.
  apply (norm_add HN); intro c; rewrite dot_add_r, (Hf (sub y x) 1 y (-1) x); by_linearity.
Qed.
