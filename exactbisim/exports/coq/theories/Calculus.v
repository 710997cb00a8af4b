(** * Derivatives of real functions and of curves

    The library's mean value theorem rests on the excluded middle. The inequality that is needed here does not. *)

From Coq Require Export Ranalysis1 R_sqrt Rtrigo_def Exp_prop.
From Exactbisim Require Export Vectors.
Local Open Scope R_scope.

Definition slope (f f' : R -> R) : Prop := forall t, derivable_pt_lim f t (f' t).

Lemma slope_same f f' g g' : slope g g' -> (forall t, f t = g t) -> (forall t, f' t = g' t) -> slope f f'.
Proof.
  intros H E E' t eps positive; destruct (H t eps positive) as [delta near].
  exists delta; intro; rewrite !E, E'; apply near.
Qed.

Lemma slope_constant a : slope (fun _ => a) (fun _ => 0).
Proof. intro; apply derivable_pt_lim_const. Qed.

Lemma slope_time : slope (fun t => t) (fun _ => 1).
Proof. intro; apply derivable_pt_lim_id. Qed.

Lemma slope_sum {f f' g g'} : slope f f' -> slope g g' -> slope (fun t => f t + g t) (fun t => f' t + g' t).
Proof. intros Hf Hg t; now apply (derivable_pt_lim_plus f g). Qed.

Lemma slope_product {f f' g g'} :
  slope f f' -> slope g g' -> slope (fun t => f t * g t) (fun t => f' t * g t + f t * g' t).
Proof. intros Hf Hg t; now apply (derivable_pt_lim_mult f g). Qed.

Lemma slope_scaled a {f f'} : slope f f' -> slope (fun t => a * f t) (fun t => a * f' t).
Proof. intros H t; now apply (derivable_pt_lim_scal f). Qed.

Lemma slope_retimed a k {f f'} : slope f f' -> slope (fun t => f (a + k * t)) (fun t => k * f' (a + k * t)).
Proof.
  intros H t; replace (k * f' _) with (f' (a + k * t) * (0 + k * 1)) by ring.
  apply (derivable_pt_lim_comp (fun t => a + k * t) f); auto.
  apply (slope_sum (slope_constant a) (slope_scaled k slope_time)).
Qed.

(** Take the last time s up to which f has risen by at most eps per unit of time. The slope at s carries that on. *)
Lemma nearly_falling f f' T eps : slope f f' -> 0 <= T -> 0 < eps -> (forall t, 0 <= t <= T -> f' t <= 0) ->
  f T <= f 0 + eps * T.
Proof.
  intros H HT positive falling; set (good t := t <= T /\ f t <= f 0 + eps * t).
  assert (start : good 0) by (split; lra).
  destruct (completeness good) as (s & above & least); [exists T; now intros t [] | now exists 0 |].
  assert (range : 0 <= s <= T) by (split; [now apply above | apply least; now intros t []]).
  destruct (H s eps positive) as [[delta ?] near]; simpl in near; specialize (falling s range).
  assert (chord : forall t, Rabs (t - s) < delta -> exists k, k <= eps /\ f t = f s + k * (t - s)).
  { intros t close; destruct (Req_EM_T t s) as [-> | ?]; [exists 0; lra|].
    specialize (near (t - s) ltac:(lra) close); replace (s + (t - s)) with t in near by ring.
    exists ((f t - f s) / (t - s)); apply Rabs_def2 in near; split; [lra | field; lra]. }
  assert (reached : f s <= f 0 + eps * s).
  { apply Rnot_lt_le; intro far; enough (s <= s - delta) by lra; apply least; intros t Ht; apply Rnot_lt_le; intro.
    pose proof (above t Ht); destruct Ht, (chord t) as (k & ? & ?); [apply Rabs_def1; lra | nra]. }
  destruct (Req_EM_T s T) as [<- | ?]; auto; set (t := Rmin T (s + delta / 2)).
  assert (s < t <= T /\ t < s + delta) by (unfold t, Rmin; destruct (Rle_dec _ _); lra).
  enough (t <= s) by lra; apply above; destruct (chord t) as (k & ? & ?); [apply Rabs_def1; lra | split; nra].
Qed.

Lemma below_by_margins a b : (forall eps, 0 < eps -> a <= b + eps) -> a <= b.
Proof. intro H; apply Rnot_lt_le; intro; specialize (H ((a - b) / 2)); lra. Qed.

Lemma rise_below {f f'} T K : slope f f' -> 0 <= T -> (forall t, 0 <= t <= T -> f' t <= K) -> f T <= f 0 + K * T.
Proof.
  intros H HT small; apply below_by_margins; intros eps ?.
  assert (positive : 0 < eps / (T + 1)) by (apply Rdiv_lt_0_compat; lra).
  assert (eps / (T + 1) * (T + 1) = eps) by (field; lra).
  enough (f T + - K * T <= f 0 + - K * 0 + eps / (T + 1) * T) by lra.
  apply (nearly_falling _ _ _ _ (slope_sum H (slope_scaled (- K) slope_time)) HT positive); intros t ?%small; lra.
Qed.

Lemma mean_value {f f'} t h K : slope f f' -> (forall s, Rabs (s - t) <= Rabs h -> Rabs (f' s) <= K) ->
  Rabs (f (t + h) - f t) <= K * Rabs h.
Proof.
  intros H small; assert (each : forall s, 0 <= s <= 1 -> - (K * Rabs h) <= h * f' (t + h * s) <= K * Rabs h).
  { intros s ?; apply abs_le; rewrite Rabs_mult, Rmult_comm; apply Rmult_le_compat_r, small; [apply Rabs_pos|].
    unfold Rabs; repeat destruct (Rcase_abs _); nra. }
  pose proof (slope_retimed t h H) as up; pose proof (slope_scaled (-1) up) as down.
  apply (rise_below 1 (K * Rabs h)) in up, down; try lra; try (intros s ?%each; lra).
  cbv beta in *; rewrite Rmult_1_r, Rmult_0_r, Rplus_0_r in up, down; apply abs_le; lra.
Qed.

Lemma gronwall {V V'} T k c : slope V V' -> 0 <= T -> (forall t, 0 <= t <= T -> V' t <= k * (V t - c)) ->
  exists growth, 0 < growth /\ V T - c <= growth * (V 0 - c).
Proof.
  intros H HT small; pose proof (exp_pos (0 + - k * T)) as positive.
  exists (/ exp (0 + - k * T)); split; [now apply Rinv_0_lt_compat|].
  pose proof (slope_product (slope_retimed 0 (- k) derivable_pt_lim_exp) (slope_sum H (slope_constant (- c)))) as W.
  apply (rise_below T 0) in W; [|easy | intros t ?%small; generalize (exp_pos (0 + - k * t)); nra].
  cbv beta in W; rewrite Rmult_0_r, Rplus_0_r, exp_0 in W; apply (Rmult_le_reg_l _ _ _ positive).
  rewrite <- Rmult_assoc, Rinv_r; lra.
Qed.

(** ** The Euclidean length *)

Definition euclid (x : vector) : R := sqrt (dot x x).

Lemma euclid_squared x : 0 <= euclid x /\ euclid x * euclid x = dot x x.
Proof. split; [apply sqrt_pos | apply sqrt_sqrt, dot_square]. Qed.

Lemma dot_below x y : Rabs (dot x y) <= euclid x * euclid y.
Proof.
  apply discriminant; try apply sqrt_pos; intros a b; rewrite !(proj2 (euclid_squared _)).
  generalize (dot_square (add (scale a x) (scale b y))); linear; rewrite (dot_comm y x); lra.
Qed.

Lemma times_below M : exists K, 0 <= K /\ forall x, euclid (times M x) <= K * euclid x.
Proof.
  enough (exists K, 0 <= K /\ forall x, dot (times M x) (times M x) <= K * dot x x) as (K & ? & H).
  { exists (sqrt K); split; [apply sqrt_pos | intro; unfold euclid; rewrite <- sqrt_mult_alt;
      auto using sqrt_le_1_alt]. }
  induction M as [|r M (K & ? & IH)]; [exists 0; simpl; split; intros; lra|].
  exists (dot r r + K); split; [generalize (dot_square r); lra | intro x; specialize (IH x); simpl].
  enough (dot r x * dot r x <= dot r r * dot x x) by lra.
  rewrite <- !(proj2 (euclid_squared _)); generalize (dot_below r x); rewrite abs_le; nra.
Qed.

(** ** Curves: vectors of a bounded length that depend on the time *)

Definition velocity (z z' : R -> vector) : Prop :=
  (exists n, forall t, (length (z t) <= n)%nat) /\ forall c, slope (fun t => dot c (z t)) (fun t => dot c (z' t)).

Lemma slope_of_entry {z z'} i : velocity z z' -> slope (fun t => z t @ i) (fun t => z' t @ i).
Proof. intros [_ H]; apply (slope_same _ _ _ _ (H (axis i))); intro; now rewrite dot_axis. Qed.

Lemma slope_by_entries n : forall y y' z z', (forall t, (length (y t) <= n)%nat) ->
  (forall i, slope (fun t => y t @ i) (fun t => y' t @ i)) ->
    (forall i, slope (fun t => z t @ i) (fun t => z' t @ i)) ->
  slope (fun t => dot (y t) (z t)) (fun t => dot (y' t) (z t) + dot (y t) (z' t)).
Proof.
  induction n as [|n IH]; intros y y' z z' L Hy Hz.
  - assert (empty : forall t, y t = []) by (intro t; specialize (L t); now destruct (y t)).
    apply (slope_same _ _ _ _ (slope_constant 0)); intro t; rewrite empty; auto; simpl.
    rewrite (dot_eq _ _ [] []); [simpl; ring | intro i; rewrite entry_nil].
    rewrite (uniqueness_limite (fun t => y t @ i) t (y' t @ i) 0); [ring | apply Hy |].
    apply (slope_same _ (fun _ => 0) _ _ (slope_constant 0)); intro; now rewrite ?empty, ?entry_nil.
  - eapply slope_same; [eapply slope_sum; [apply (slope_product (Hy 0%nat) (Hz 0%nat))|] | |].
    + apply (IH (fun t => tl (y t)) (fun t => tl (y' t)) (fun t => tl (z t)) (fun t => tl (z' t))).
      * intro t; specialize (L t); destruct (y t); simpl in *; lia.
      * intro i; apply (slope_same _ _ _ _ (Hy (S i))); intro; apply entry_tl.
      * intro i; apply (slope_same _ _ _ _ (Hz (S i))); intro; apply entry_tl.
    + intro; apply dot_first.
    + intro t; rewrite (dot_first (y' t)), (dot_first (y t)); simpl; ring.
Qed.

Lemma velocity_by_entries n z z' : (forall t, (length (z t) <= n)%nat) ->
  (forall i, slope (fun t => z t @ i) (fun t => z' t @ i)) -> velocity z z'.
Proof.
  intros L H; split; [now exists n | intro c].
  eapply slope_same; [apply (slope_by_entries (length c) (fun _ => c) (fun _ => []) z z') | |]; auto; [|by_linearity].
  intro i; rewrite entry_nil; apply slope_constant.
Qed.

Lemma slope_of_dot {y y' z z'} : velocity y y' -> velocity z z' ->
  slope (fun t => dot (y t) (z t)) (fun t => dot (y' t) (z t) + dot (y t) (z' t)).
Proof. intros Hy Hz; destruct (proj1 Hy) as [n L]; apply (slope_by_entries n); auto using slope_of_entry. Qed.

Lemma velocity_same z z' v : velocity z v -> (forall t, same (z' t) (v t)) -> velocity z z'.
Proof. intros [L H] E; split; auto; intro c; apply (slope_same _ _ _ _ (H c)); intro; [easy | apply E]. Qed.

Lemma velocity_times M {z z'} : velocity z z' -> velocity (fun t => times M (z t)) (fun t => times M (z' t)).
Proof.
  intros [_ H]; split; [exists (length M); intro; now rewrite length_times|].
  intro c; apply (slope_same _ _ _ _ (H (mix c M))); intro; now rewrite dot_mix.
Qed.

Lemma velocity_scaled a {z z'} : velocity z z' -> velocity (fun t => scale a (z t)) (fun t => scale a (z' t)).
Proof.
  intros [[n L] H]; split; [exists n; intro; unfold scale; now rewrite length_map|].
  intro c; apply (slope_same _ _ _ _ (slope_scaled a (H c))); by_linearity.
Qed.

Lemma velocity_sum {y y' z z'} :
  velocity y y' -> velocity z z' -> velocity (fun t => add (y t) (z t)) (fun t => add (y' t) (z' t)).
Proof.
  intros [[m Ly] Hy] [[n Lz] Hz]; split.
  - exists (m + n)%nat; intro t; rewrite length_add; generalize (Ly t) (Lz t); lia.
  - intro c; apply (slope_same _ _ _ _ (slope_sum (Hy c) (Hz c))); by_linearity.
Qed.

Lemma velocity_later a {z z'} : velocity z z' -> velocity (fun t => z (a + t)) (fun t => z' (a + t)).
Proof.
  intros [[n L] H]; split; [now exists n | intro c].
  apply (slope_same _ _ _ _ (slope_retimed a 1 (H c))); intro; now rewrite !Rmult_1_l.
Qed.
