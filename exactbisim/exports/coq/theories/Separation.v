(** * The rule [separation]: cells of different blocks are disjoint

    The trees are walked a level at a time. The nodes of a level are grouped by their entry, so each cut is summed
    once a level, and a branch that many nodes share is opened once. *)

From Exactbisim Require Export Cuts Steps.

Record trees := { cuts : list cut; branches : list (list Z); pairs : list Z }.
Notation node := (Z * list Q)%type.

Definition differences (X Y : qmatrix) : qmatrix := flat_map (fun x => map (qsub x) Y) X.

Fixpoint across (centres : list qmatrix) : qmatrix :=
  match centres with
  | [] => []
  | X :: later => flat_map (differences X) later ++ across later
  end.

Definition distinct : list Z -> list Z :=
  fold_right (fun e seen => if existsb (Z.eqb e) seen then seen else e :: seen) [].

Definition groups (nodes : list node) : list (Z * qmatrix) :=
  map (fun e => (e, map snd (filter (fun x => (fst x =? e)%Z) nodes))) (distinct (map fst nodes)).

Definition branch (t : trees) (e : Z) : option (list Z) :=
  if (e <? 0)%Z then nth_error (branches t) (Z.to_nat (-1 - e)) else None.

Definition cut_at (t : trees) (e : Z) : option cut := if (e <? 0)%Z then None else nth_error (cuts t) (Z.to_nat e).

Definition children (t : trees) (steps : qmatrix) (group : Z * qmatrix) : list node :=
  match branch t (fst group) with
  | Some entries => combine entries (map (qadd (hd [] (snd group))) steps)
  | None => []
  end.

Definition group_closes (s : scene) (t : trees) (level left : nat) (steps : qmatrix) (group : Z * qmatrix) : bool :=
  let (e, points) := group in
  match branch t e, cut_at t e with
  | Some entries, _ =>
      (0 <? left)%nat && (length entries =? length steps)%nat && forallb (equal_vectors (hd [] points)) points
  | None, Some this => cut_closes s level left points this
  | None, None => false
  end.

(** [steps] are A^level times the differences of digits. *)
Fixpoint walk (s : scene) (t : trees) (level left : nat) (steps : qmatrix) (nodes : list node) : bool :=
  let grouped := groups nodes in
  if forallb (group_closes s t level left steps) grouped then
    match left, flat_map (children t steps) grouped with
    | S left', (_ :: _) as below => walk s t (S level) left' (map (qtimes (scene_A s)) steps) below
    | _, _ => true
    end
  else false.

Definition is_separated (p : box) (c : cells) (b : bounds) (gamma : Q) (t : trees) : bool :=
  let m := word_length c in
  let roots := across (map (map (qcentre p)) (blocks c)) in
  let steps := match branches t with [] => [] | _ => map (Nat.iter m (qtimes (qA (midpoint p)))) (steps_of p) end in
  (length (pairs t) =? length roots)%nat &&
  walk (scene_of p b gamma (cell_radius c)) t m (depth c - m) steps (combine (pairs t) roots).

(** ** Nothing is left out *)

Lemma in_across x y centres : forall a b,
  (a < b)%nat -> In x (nth a centres []) -> In y (nth b centres []) -> In (qsub x y) (across centres).
Proof.
  induction centres as [|X later IH]; intros [|a] [|b] L Hx Hy; try easy; apply in_or_app.
  - left; apply in_flat_map; exists (nth b later []); split; [|apply in_flat_map; eauto using in_map].
    simpl in Hy; destruct (nth_in_or_default b later []) as [|E]; [easy | now rewrite E in Hy].
  - right; apply (IH a b); auto; lia.
Qed.

Lemma in_groups e x nodes : In (e, x) nodes -> exists points, In (e, points) (groups nodes) /\ In x points.
Proof.
  intro H; eexists; split; [apply in_map_iff; exists e; split; [reflexivity|]|].
  - apply (in_map fst) in H; simpl in H; induction (map fst nodes) as [|e' others IH]; [easy|]; simpl.
    destruct (existsb _ _) eqn:seen, H as [<- | H]; simpl; auto.
    now apply existsb_exists in seen as (? & ? & ->%Z.eqb_eq).
  - apply (in_map snd _ (e, x)), filter_In; split; [easy | apply Z.eqb_refl].
Qed.

Lemma has_entry (entries : list Z) : forall (X : qmatrix) x,
  length entries = length X -> In x X -> exists e, In (e, x) (combine entries X).
Proof.
  induction entries as [|e entries IH]; intros [|y X] x L H; try easy; destruct H as [-> | H].
  - exists e; now left.
  - destruct (IH X x) as [e' ?]; auto; exists e'; now right.
Qed.

Local Open Scope R_scope.

Section Separation.
  Context {p : box} {N : vector -> R} {b : bounds} {gamma : Q} (Hb : bounds_hold (box_dimension p) N b).
  Hypothesis (rate : 0 < real gamma < 1) (HA : contracts N (real_matrix (qA (midpoint p))) (real gamma)).
  Hypothesis (square : has_width (box_dimension p) (real_matrix (qA (midpoint p)))).

  Definition all_steps (level : nat) (steps : qmatrix) : Prop :=
    forall u v, is_input (model p) u -> is_input (model p) v ->
      listed (power (real_matrix (qA (midpoint p))) level (reals (qsub (digit p u) (digit p v)))) steps.

  Lemma branch_good r level left steps x first : all_steps level steps -> same (reals first) x ->
    (forall d, In d steps -> good p N r (S level) left (reals (qadd first d))) -> good p N r level (S left) x.
  Proof.
    intros all first_same H w w' z Hw Hw' L L' E; destruct Hw as [|u w Hu Hw], Hw' as [|v w' Hv Hw']; try easy.
    specialize (all u v Hu Hv); apply Exists_exists in all as (d & Hd & Ed); apply (H d Hd w w'); auto; intro c.
    rewrite E, reals_add, !dot_add_r, <- Ed, first_same; autorewrite with real; simpl; by_linearity.
  Qed.

  Lemma walk_good r t left : forall level steps nodes e x, (branches t <> [] -> all_steps level steps) ->
    walk (scene_of p b gamma r) t level left steps nodes = true -> In (e, x) nodes -> good p N r level left (reals x).
  Proof.
    induction left as [|left IH]; intros level steps nodes e x all H (points & grouped & Hx)%in_groups.
    all: cbn [walk] in H; destruct (forallb _ _) eqn:closes; [|easy]; passed; specialize (closes _ grouped).
    all: unfold group_closes in closes; destruct (branch t e) as [entries|] eqn:opened; try easy.
    1, 3: destruct (cut_at t e); [now apply (cut_good Hb rate HA square _ _ _ _ _ closes) | easy].
    assert (steps_ok : all_steps level steps).
    { apply all; intro E; unfold branch in opened; rewrite E in opened.
      now destruct (Z.to_nat (-1 - e)), (e <? 0)%Z. }
    apply andb_prop in closes as [[_ count]%andb_prop one_point]; passed.
    apply (branch_good _ _ _ _ _ _ steps_ok (equal_vectors_spec _ _ (one_point x Hx))); intros d Hd.
    rewrite <- (length_map (qadd (hd [] points)) steps) in count.
    destruct (has_entry _ _ _ count (in_map _ _ _ Hd)) as [e' He'].
    assert (child : In (e', qadd (hd [] points) d) (flat_map (children t steps) (groups nodes))).
    { apply in_flat_map; exists (e, points); split; auto; unfold children; simpl; now rewrite opened. }
    destruct (flat_map _ _); [easy|]; apply IH with (2 := H) (3 := child); intros _ u v Hu Hv.
    eapply Exists_map, Exists_impl; [|apply (steps_ok u v Hu Hv)]; intros y E.
    simpl; now rewrite reals_times, real_aligned, (times_same _ _ _ E).
  Qed.

  Lemma separation c t i j w w' : is_partition p c = true -> is_separated p c b gamma t = true ->
    (i < j)%nat -> belongs p c i w -> belongs p c j w' -> 2 * real (cell_radius c) <= N (offset p w w').
  Proof.
    intros blocks_ok H L (Hw & Lw & Hi) (Hw' & Lw' & Hj); apply andb_prop in H as [count H]; passed.
    destruct (partition_sizes blocks_ok) as (_ & _ & _ & short); set (m := word_length c) in *.
    apply (in_map (qcentre p)) in Hi, Hj; rewrite <- (map_nth (map (qcentre p))) in Hi, Hj.
    destruct (has_entry _ _ _ count (in_across _ _ _ _ _ L Hi Hj)) as [e He].
    eapply walk_good in He; [apply (He (skipn m w) (skipn m w')) | | exact H].
    1, 2: now apply is_word_split.
    1, 2: rewrite length_skipn; lia.
    - intro d; generalize (centre_app (model p) (firstn m w) (skipn m w) d).
      generalize (centre_app (model p) (firstn m w') (skipn m w') d).
      rewrite !firstn_skipn, !firstn_length_le, reals_sub, !reals_centre by lia; linear; lra.
    - destruct (branches t); [easy|]; intros _ u v Hu Hv.
      eapply Exists_map, Exists_impl; [|apply (steps_listed p u v Hu Hv)].
      intros y E; cbv beta; rewrite reals_power; now apply power_same.
  Qed.
End Separation.
