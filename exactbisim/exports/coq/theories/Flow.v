(** * The equation dz/dt = Mz + b has exactly one solution from each x

    It is the limit of Taylor's sums, which are kept in Horner's form since the checker computes them so. *)

From Exactbisim Require Export Series.
Local Open Scope R_scope.

Definition solution (M : matrix) (b : vector) (z : R -> vector) : Prop := velocity z (fun t => add (times M (z t)) b).

Lemma limit_same u v l : Un_cv v l -> (forall N, u N = v N) -> Un_cv u l.
Proof. intros H E eps [N near]%H; exists N; intro; rewrite E; apply near. Qed.

Lemma limit_by_entries c : forall v l, (forall i, Un_cv (fun N => v N @ i) (l @ i)) ->
  Un_cv (fun N => dot c (v N)) (dot c l).
Proof.
  induction c as [|a c IH]; intros v l H; [apply (limit_constant 0)|].
  rewrite dot_first; eapply limit_same; [|intro; apply dot_first]; apply CV_plus.
  - apply CV_mult; [apply limit_constant | apply H].
  - apply IH; intro i; rewrite entry_tl; apply (limit_same _ _ _ (H (S i))); intro; apply entry_tl.
Qed.

Section Existence.
  Variables (M : matrix) (b x : vector).

  (** Taylor's sum is [horner t 0 N], and [horner t k] is what stands within k of its brackets. *)
  Fixpoint horner (t : R) (k N : nat) : vector :=
    match N with
    | O => x
    | S N' => add x (scale (t / INR (S k)) (add (times M (horner t (S k) N')) b))
    end.

  Let coefficient (c : vector) (k : nat) : R :=
    dot c match k with O => x | S j => power M j (add (times M x) b) end.
  Let size := Nat.max (length M) (Nat.max (length b) (length x)).

  Lemma horner_sum t c N : dot c (horner t 0 N) = partial (coefficient c) t N.
  Proof.
    enough (H : forall k, partial (coefficient c) t (k + N) =
      partial (coefficient c) t k + term t k * (dot c (power M k (horner t k N)) - dot c (power M k x))).
    { rewrite (H 0%nat : partial _ t N = _); unfold partial, coefficient; simpl; rewrite term_first; ring. }
    induction N as [|N IH]; intro k; [rewrite Nat.add_0_r; simpl; ring|].
    rewrite <- Nat.add_succ_comm, IH; unfold partial; cbn [sum_f_R0 horner]; rewrite term_next.
    unfold coefficient at 2; change (power M (S k) ?y) with (times M (power M k y)); linear; ring.
  Qed.

  Lemma coefficients_geometric c : geometric (coefficient c).
  Proof.
    apply geometric_shifted; destruct (times_below M) as (K & HK & H); set (v := add (times M x) b).
    exists (euclid c * euclid v), K; split; auto; intro k; apply (Rle_trans _ _ _ (dot_below _ _)); fold v.
    rewrite Rmult_assoc; apply Rmult_le_compat_l; [apply sqrt_pos|].
    induction k; simpl; [lra | eapply Rle_trans; [apply H | nra]].
  Qed.

  Definition flow (t : R) : vector :=
    map (fun i => proj1_sig (series_converges _ t (coefficients_geometric (axis i)))) (seq 0 size).

  Lemma length_flow t : length (flow t) = size.
  Proof. unfold flow; now rewrite length_map, length_seq. Qed.

  Lemma flow_limit t c : Un_cv (fun N => dot c (horner t 0 N)) (dot c (flow t)).
  Proof.
    apply limit_by_entries; intro i; unfold flow; rewrite entry_tabulated; destruct (Nat.ltb_spec i size).
    - destruct (series_converges _ _ _) as [l sums]; apply (limit_same _ _ _ sums); intro.
      now rewrite <- horner_sum, dot_axis.
    - apply (limit_same _ _ _ (limit_constant 0)); intros [|N]; apply entry_past; cbn [horner]; [lia|].
      unfold scale; rewrite length_add, length_map, length_add, length_times; lia.
  Qed.

  Lemma flow_starts : same (flow 0) x.
  Proof.
    intro c; apply (UL_sequence _ _ _ (flow_limit 0 c)), (limit_same _ _ _ (limit_constant _)).
    intros [|N]; cbn [horner]; linear; lra.
  Qed.

  Lemma flow_solves : solution M b flow.
  Proof.
    split; [exists size; intro; now rewrite length_flow | intro c].
    apply (slope_of_series _ _ _ (coefficients_geometric c)); intro t.
    - apply (limit_same _ _ _ (flow_limit t c)); intro; now rewrite horner_sum.
    - rewrite dot_add_r, <- dot_mix; apply (limit_same _ _ _ (CV_plus _ _ _ _ (flow_limit t _) (limit_constant _))).
      intro N; rewrite horner_sum; unfold partial; induction N as [|N IH]; cbn [sum_f_R0]; rewrite ?IH, ?term_first.
      all: unfold shifted, coefficient; rewrite dot_mix; simpl; rewrite ?dot_add_r; ring.
  Qed.
End Existence.

Lemma solution_same M b b' z : solution M b' z -> same b b' -> solution M b z.
Proof. intros H E; apply (velocity_same _ _ _ H); intros t c; linear; now rewrite E. Qed.

Lemma superposed {M b b' y z} a a' : solution M b y -> solution M b' z ->
  solution M (add (scale a b) (scale a' b')) (fun t => add (scale a (y t)) (scale a' (z t))).
Proof.
  intros Hy Hz; apply (velocity_same _ _ _ (velocity_sum (velocity_scaled a Hy) (velocity_scaled a' Hz))).
  intro; by_linearity.
Qed.

Lemma zero_by_square x : dot x x <= 0 <-> same x [].
Proof.
  split; [|intro H; rewrite H, dot_nil_r; lra].
  intro; apply same_entries; intro i; rewrite entry_nil; generalize (entry_below x i); nra.
Qed.

(** The square of the distance of two solutions changes at most at a rate proportional to itself. *)
Lemma unique {M b y z} T : solution M b y -> solution M b z -> 0 <= T -> same (y 0) (z 0) <-> same (y T) (z T).
Proof.
  intros Hy Hz HT; set (e t := add (scale 1 (y t)) (scale (-1) (z t))).
  assert (He : solution M [] e) by (apply (solution_same _ _ _ _ (superposed 1 (-1) Hy Hz)); by_linearity).
  assert (met : forall t, same (y t) (z t) <-> dot (e t) (e t) <= 0).
  { intro t; rewrite zero_by_square; split; intros H c; specialize (H c); revert H; unfold e; linear; lra. }
  destruct (times_below M) as (K & _ & HK); pose proof (slope_of_dot He He) as HV.
  assert (rate : forall t, - (K * dot (e t) (e t)) <= dot (e t) (times M (e t)) <= K * dot (e t) (e t)).
  { intro t; apply abs_le, (Rle_trans _ _ _ (dot_below _ _)); generalize (HK (e t)) (euclid_squared (e t)).
    intros ? [? <-]; nra. }
  rewrite !met; clearbody e; split; intro.
  - destruct (gronwall T (2 * K) 0 HV HT) as (g & ? & ?); [|nra].
    intros t _; specialize (rate t); rewrite (dot_comm _ (e t)); linear; lra.
  - destruct (gronwall T (- 2 * K) 0 (slope_scaled (-1) HV) HT) as (g & ? & ?); [|nra].
    intros t _; specialize (rate t); rewrite (dot_comm _ (e t)); linear; lra.
Qed.

Lemma flow_unique {M b z} x T : solution M b z -> 0 <= T -> same (z 0) x -> same (z T) (flow M b x T).
Proof. intros H HT E; apply (unique T H (flow_solves M b x) HT); intro; now rewrite flow_starts. Qed.

Lemma flow_linear M T a b x a' b' x' B X : 0 <= T ->
  same B (add (scale a b) (scale a' b')) -> same X (add (scale a x) (scale a' x')) ->
  same (flow M B X T) (add (scale a (flow M b x T)) (scale a' (flow M b' x' T))).
Proof.
  intros HT EB EX c; symmetry.
  apply (flow_unique X T (solution_same _ _ _ _ (superposed a a' (flow_solves M b x) (flow_solves M b' x')) EB) HT).
  intro d; rewrite EX; linear; now rewrite !flow_starts.
Qed.

Lemma flow_twice M b x T : 0 <= T -> same (flow M b x (T + T)) (flow M b (flow M b x T) T).
Proof.
  intro HT; apply (flow_unique _ T (velocity_later T (flow_solves M b x)) HT); now rewrite Rplus_0_r.
Qed.
