"""Lines to add to a JupyterHub's configuration, beside its own authenticator and spawner."""

c = get_config()  # noqa: F821 - JupyterHub provides it

# Each user has run `mcesr notebooks ~`, and a login leads straight to the explorer.
c.Spawner.default_url = "/voila/render/explorer.ipynb"
c.Spawner.environment.update({"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"})
c.Spawner.args = [
    # End the kernel that a reload leaves behind.
    "--MappingKernelManager.cull_idle_timeout=300",
    "--MappingKernelManager.cull_interval=30",
    # Wait for a machine that a whole class has just woken.
    "--VoilaExecutor.iopub_timeout=600",
    "--VoilaExecutor.startup_timeout=600",
    # A link may not choose the template or the theme.
    "--VoilaConfiguration.allow_template_override=NOTEBOOK",
    "--VoilaConfiguration.allow_theme_override=NOTEBOOK",
]
