<!-- A room that is open toward the camera, and the paths that are followed in it. -->
<scene version="3.0.0">
  <default name="integrator" value="path"/>
  <default name="depth" value="4"/>
  <integrator type="$integrator">
    <integer name="max_depth" value="$depth"/>
  </integrator>
  <shape type="rectangle">
    <transform name="to_world">
      <rotate x="1" angle="-90"/>
    </transform>
    <bsdf type="diffuse">
      <rgb name="reflectance" value="0.6, 0.6, 0.6"/>
    </bsdf>
  </shape>
  <shape type="rectangle">
    <transform name="to_world">
      <translate value="0, 1, -1"/>
    </transform>
    <bsdf type="diffuse">
      <rgb name="reflectance" value="0.5, 0.55, 0.7"/>
    </bsdf>
  </shape>
  <shape type="rectangle">
    <transform name="to_world">
      <rotate y="1" angle="90"/>
      <translate value="-1, 1, 0"/>
    </transform>
    <bsdf type="diffuse">
      <rgb name="reflectance" value="0.7, 0.25, 0.2"/>
    </bsdf>
  </shape>
  <shape type="rectangle">
    <transform name="to_world">
      <rotate y="1" angle="-90"/>
      <translate value="1, 1, 0"/>
    </transform>
    <bsdf type="diffuse">
      <rgb name="reflectance" value="0.2, 0.6, 0.3"/>
    </bsdf>
  </shape>
</scene>
