(** * Words and blocks: the rules [partition] and [successor]

    Nothing asks that the blocks hold each word once. A missing word fails [successor], and a word in two blocks
    fails [separation]. *)

From Exactbisim Require Export Classes Box.

Definition word_length (c : cells) : nat := length (hd [] (hd [] (blocks c))).

Definition is_partition (p : box) (c : cells) : bool :=
  let q := length (qU (midpoint p)) in
  let is_word w := (length w =? word_length c)%nat && forallb (fun u => u <? q)%nat w in
  (0 <? cell_radius c)%exact && (2 <=? length (blocks c))%nat && (0 <? q)%nat && (word_length c <=? depth c)%nat &&
  forallb (fun block => (0 <? length block)%nat && forallb is_word block) (blocks c).

Definition has_word (block : list word) (w : word) : bool :=
  if in_dec (list_eq_dec Nat.eq_dec) w block then true else false.

Definition has_successors (p : box) (c : cells) (M : machine) : bool :=
  let sends b u := forallb (fun w => has_word (nth (next M b u) (blocks c) []) (firstn (word_length c) (u :: w))) in
  (states M =? length (blocks c))%nat &&
  forallb (fun b => forallb (fun u => sends b u (nth b (blocks c) [])) (inputs p)) (seq 0 (states M)).

Definition qcentre (p : box) (w : word) : qvector :=
  fold_right (fun u x => qadd (qtimes (qA (midpoint p)) x) (digit p u)) [] w.

Notation is_word p := (Forall (is_input (model p))).

Lemma reals_centre p w : reals (qcentre p w) = centre (model p) w.
Proof. induction w; simpl; auto. autorewrite with real; now rewrite IHw. Qed.

Lemma centre_app sys w v : same (centre sys (w ++ v)) (add (centre sys w) (power (A sys) (length w) (centre sys v))).
Proof. induction w; [easy|]; intro c; simpl; unfold step; rewrite (times_same _ _ _ IHw); by_linearity. Qed.

Lemma is_word_split p k w : is_word p w -> is_word p (firstn k w) /\ is_word p (skipn k w).
Proof. intro; apply Forall_app; now rewrite firstn_skipn. Qed.

Lemma in_some_block (c : cells) b w : In w (nth b (blocks c) []) -> (b < length (blocks c))%nat.
Proof. destruct (Nat.lt_ge_cases b (length (blocks c))); auto. now rewrite nth_overflow. Qed.

(** The word w of full depth begins with a word of the block b. *)
Definition belongs (p : box) (c : cells) (b : nat) (w : word) : Prop :=
  is_word p w /\ length w = depth c /\ In (firstn (word_length c) w) (nth b (blocks c) []).

Section Blocks.
  Context {p : box} {c : cells} (H : is_partition p c = true).

  Lemma partition_sizes :
    (0 < real (cell_radius c))%R /\ (2 <= length (blocks c))%nat /\ is_input (model p) 0 /\
    (word_length c <= depth c)%nat.
  Proof. unfold is_partition in H; passed; unfold is_input; simpl; now rewrite length_real_matrix. Qed.

  Lemma block_words b : (b < length (blocks c))%nat ->
    nth b (blocks c) [] <> [] /\ forall w, In w (nth b (blocks c) []) -> length w = word_length c /\ is_word p w.
  Proof.
    intro E; apply (nth_In _ []) in E; apply andb_prop in H as [_ each]; passed; apply each in E.
    apply andb_prop in E as [full words]; passed; split; [now destruct (nth b (blocks c) [])|].
    intros w Hw; apply words, andb_prop in Hw as [? letters]; passed; split; auto.
    apply Forall_forall; intros u Hu; apply letters in Hu; passed; unfold is_input; simpl.
    now rewrite length_real_matrix.
  Qed.

  Lemma in_block_iff b y : in_block (midpoint p) c b y <-> exists w, belongs p c b w /\ in_cell (midpoint p) c w y.
  Proof.
    split.
    - intros (w & head & Hw & L & E & begins & inside); exists w; repeat split; auto.
      destruct (proj2 (block_words b (in_some_block _ _ _ E)) _ E) as [<- _]; now rewrite begins.
    - intros (w & (Hw & L & E) & inside); exists w, (firstn (word_length c) w); repeat split; auto.
      now destruct (proj2 (block_words b (in_some_block _ _ _ E)) _ E) as [-> _].
  Qed.

  (** Each block has a word of full depth. *)
  Lemma partition b : (b < length (blocks c))%nat -> exists w, belongs p c b w.
  Proof.
    intro E; destruct (block_words b E) as [full words], partition_sizes as (_ & _ & zero & short); unfold belongs.
    destruct (nth b (blocks c) []) as [|head others]; [easy|]; destruct (words head) as [L Hw]; [now left|].
    exists (head ++ repeat 0%nat (depth c - word_length c)); repeat split.
    - apply Forall_app; split; auto; apply Forall_forall; now intros u ->%repeat_spec.
    - rewrite length_app, repeat_length; lia.
    - left; rewrite <- L at 1; rewrite firstn_app, firstn_all, Nat.sub_diag; symmetry; apply app_nil_r.
  Qed.

  Lemma successor M b u w : has_successors p c M = true -> is_input (model p) u -> belongs p c b w ->
    belongs p c (next M b u) (firstn (depth c) (u :: w)).
  Proof.
    intros sent Hu (Hw & L & E); destruct partition_sizes as (_ & _ & _ & short); repeat split.
    - apply is_word_split; now constructor.
    - apply firstn_length_le; simpl; lia.
    - apply andb_prop in sent as [count sent]; passed; pose proof (in_some_block _ _ _ E).
      specialize (sent b ltac:(apply in_seq; lia)); passed; specialize (sent u ltac:(now apply in_inputs)); passed.
      specialize (sent _ E); unfold has_word in sent; destruct (in_dec _ _ _) as [found|]; [|easy].
      rewrite firstn_firstn, Nat.min_l by assumption; destruct (word_length c) as [|m]; auto.
      rewrite firstn_cons, firstn_firstn, Nat.min_l in found by lia; exact found.
  Qed.
End Blocks.
